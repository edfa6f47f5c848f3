using System.Runtime.InteropServices;
using Rein.Operator.Xds;

namespace Rein.Unit.Tests.Xds;

public class TlsBuffersTests
{
    private const int Mode = 33;
    private const int AutoRetry = 0x4;
    private const int ReleaseBuffers = 0x10;

    private delegate nint Method();

    private delegate nint Call(nint argument);

    private delegate nint Control(nint context, int command, nint number, nint pointer);

    [Fact]
    public void ContextMadeAfterwards_ReleasesBuffersAndKeepsItsOtherModes()
    {
        Assert.True(TlsBuffers.ReleaseWhenIdle());
        GC.Collect();

        var context = OpenSsl<Call>("SSL_CTX_new")(OpenSsl<Method>("TLS_method")());
        var modes = OpenSsl<Control>("SSL_CTX_ctrl")(context, Mode, 0, 0);
        OpenSsl<Call>("SSL_CTX_free")(context);

        Assert.Equal(AutoRetry | ReleaseBuffers, modes);
    }

    private static T OpenSsl<T>(string name) =>
        Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(NativeLibrary.Load("libssl.so.3"), name));
}
