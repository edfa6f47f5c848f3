using System.Runtime.InteropServices;

namespace Rein.Operator.Xds;

/// <summary>
/// OpenSSL keeps 33 KB of record buffers for each connection unless it is told to free them between records, and .NET has no setting
/// that tells it. So we ask OpenSSL to call us for each context that .NET makes.
/// </summary>
internal static class TlsBuffers
{
    /// <summary><c>CRYPTO_EX_INDEX_SSL_CTX</c></summary>
    private const int ContextClass = 1;

    /// <summary><c>SSL_CTRL_MODE</c>, which adds to the modes already set.</summary>
    private const int AddMode = 33;

    /// <summary><c>SSL_MODE_RELEASE_BUFFERS</c></summary>
    private const int ReleaseBuffers = 0x10;

    /// <summary>Held for the life of the process, since OpenSSL has a pointer to it.</summary>
    private static readonly Lazy<ContextMade?> Hook = new(Install);

    private delegate void ContextMade(nint context, nint item, nint data, int index, CLong number, nint pointer);

    private delegate int NewIndex(int objectClass, CLong number, nint pointer, ContextMade made, nint copied, nint freed);

    private delegate CLong Control(nint context, int command, CLong number, nint pointer);

    /// <summary>Call it before the first handshake. False where TLS is not OpenSSL 3, which costs only memory.</summary>
    public static bool ReleaseWhenIdle() => Hook.Value is not null;

    private static ContextMade? Install()
    {
        if (!OperatingSystem.IsLinux() || !NativeLibrary.TryLoad("libssl.so.3", out var openSsl))
        {
            return null;
        }

        var control = Marshal.GetDelegateForFunctionPointer<Control>(NativeLibrary.GetExport(openSsl, "SSL_CTX_ctrl"));
        var newIndex = Marshal.GetDelegateForFunctionPointer<NewIndex>(NativeLibrary.GetExport(openSsl, "CRYPTO_get_ex_new_index"));

        ContextMade hook = (context, _, _, _, _, _) => control(context, AddMode, new CLong(ReleaseBuffers), 0);
        return newIndex(ContextClass, default, 0, hook, 0, 0) >= 0 ? hook : null;
    }
}
