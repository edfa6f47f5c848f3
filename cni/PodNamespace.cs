using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Rein.Cni;

/// <summary>A pod's network namespace, by the path that the runtime gave.</summary>
internal sealed partial class PodNamespace(string path)
{
    private const int NetworkNamespace = 0x40000000;

    /// <summary>Moves this thread there for good, and so each program that the work starts. The process ends soon after.</summary>
    public T Run<T>(Func<T> work)
    {
        using var handle = File.OpenHandle(path.Length > 0 ? path : throw new IOException("CNI_NETNS is not set."));
        if (SetNamespace(handle, NetworkNamespace) != 0)
        {
            throw new IOException($"The network namespace {path} cannot be entered: {Marshal.GetLastPInvokeErrorMessage()}");
        }

        return work();
    }

    [LibraryImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static partial int SetNamespace(SafeFileHandle file, int type);
}
