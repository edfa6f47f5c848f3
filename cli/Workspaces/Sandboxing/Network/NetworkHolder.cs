using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Rein.Cli.Workspaces.Sandboxing.Network;

/// <summary>
/// A second rein process, which lives in the sandbox's network and makes sockets there for the first. A process with threads cannot
/// enter a user namespace itself.
/// </summary>
internal static class NetworkHolder
{
    public const string Argument = "--hold-sandbox-network";

    /// <summary>In its working folder.</summary>
    public const string SocketName = "network.sock";

    /// <summary>Ends when the first process does.</summary>
    public static int Run()
    {
        using var listener = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        listener.Bind(new UnixDomainSocketEndPoint(SocketName));
        listener.Listen();
        new Thread(ExitWithParent) { IsBackground = true }.Start();
        Console.OpenStandardOutput().Write("ready\n"u8);

        using var channel = listener.Accept();
        Span<byte> type = stackalloc byte[1];
        while (channel.Receive(type) == 1)
        {
            // To dispose a Socket would shut it down for the other process too.
            var descriptor = NewSocket((int)AddressFamily.InterNetwork, type[0], protocol: 0);
            SocketPassing.Send(channel, descriptor);
            _ = Close(descriptor);
        }

        return 0;
    }

    private static void ExitWithParent()
    {
        Console.OpenStandardInput().CopyTo(Stream.Null);
        Environment.Exit(0);
    }

    [DllImport("libc", EntryPoint = "socket")]
    private static extern int NewSocket(int family, int type, int protocol);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}
