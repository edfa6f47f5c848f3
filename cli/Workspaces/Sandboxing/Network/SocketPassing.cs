using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Rein.Cli.Workspaces.Sandboxing.Network;

/// <summary>Hands a socket to another process over a Unix socket. It stays in the network namespace where it was made.</summary>
internal static unsafe class SocketPassing
{
    private const int SolSocket = 1;
    private const int ScmRights = 1;
    private const int CloseOnExec = 0x40000000;

    /// <summary>A <c>cmsghdr</c> and one descriptor, without the padding after it.</summary>
    private const int RightsLength = 20;

    public static void Send(Socket channel, int descriptor)
    {
        var rights = new Rights { Length = RightsLength, Level = SolSocket, Type = ScmRights, Descriptor = descriptor };
        Transfer(&rights, message => SendMessage((int)channel.Handle, (Message*)message, 0));
    }

    public static Socket Receive(Socket channel)
    {
        var rights = default(Rights);
        Transfer(&rights, message => ReceiveMessage((int)channel.Handle, (Message*)message, CloseOnExec));
        return rights.Type == ScmRights
            ? new Socket(new SafeSocketHandle(rights.Descriptor, ownsHandle: true))
            : throw new IOException("The sandbox's network sent no socket.");
    }

    /// <summary>A descriptor travels only beside some data, so each message has one byte.</summary>
    private static void Transfer(Rights* rights, Func<nint, nint> call)
    {
        byte data = 0;
        var vector = new Vector { Start = &data, Length = 1 };
        var message = new Message { Vectors = &vector, VectorCount = 1, Control = rights, ControlLength = (nuint)sizeof(Rights) };
        if (call((nint)(&message)) != 1)
        {
            throw new IOException($"The sandbox's network has ended: {Marshal.GetLastPInvokeErrorMessage()}.");
        }
    }

    [DllImport("libc", EntryPoint = "sendmsg", SetLastError = true)]
    private static extern nint SendMessage(int socket, Message* message, int flags);

    [DllImport("libc", EntryPoint = "recvmsg", SetLastError = true)]
    private static extern nint ReceiveMessage(int socket, Message* message, int flags);

    [StructLayout(LayoutKind.Sequential)]
    private struct Message
    {
        public void* Name;
        public uint NameLength;
        public Vector* Vectors;
        public nuint VectorCount;
        public Rights* Control;
        public nuint ControlLength;
        public int Flags;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Vector
    {
        public byte* Start;
        public nuint Length;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Rights
    {
        public nuint Length;
        public int Level;
        public int Type;
        public int Descriptor;
    }
}
