using System.Runtime.InteropServices;

namespace Rein.Cli.Workspaces.Sandboxing;

/// <summary>A seccomp program that refuses the few calls which reach past the namespaces.</summary>
internal static class SyscallFilter
{
    private const ushort Load = 0x20;
    private const ushort JumpIfEqual = 0x15;
    private const ushort JumpIfAtLeast = 0x35;
    private const ushort Return = 0x06;

    // Offsets in the kernel's seccomp_data. The low half of an argument comes first.
    private const uint Number = 0;
    private const uint Machine = 4;
    private const uint FirstArgument = 16;
    private const uint SecondArgument = 24;

    private const uint Allow = 0x7fff0000;
    private const uint NotPermitted = 0x50001;
    private const uint NoSuchCall = 0x50026;

    /// <summary>x32 has the same machine number as x64, and its own calls from here up.</summary>
    private const uint X32Calls = 0x40000000;

    /// <summary>It could open sockets unseen by this filter. Programs fall back where it is missing.</summary>
    private const uint IoUringSetup = 425;

    /// <summary>A virtual machine's line to its host, which no network namespace bounds.</summary>
    private const uint Vsock = 40;

    /// <summary>TIOCSTI and TIOCLINUX, which would type into the user's shell.</summary>
    private static readonly uint[] Typing = [0x5412, 0x541c];

    /// <summary>
    /// A signal to the caller's own process group reaches Rein, which shares the terminal. These leave it able to clean up:
    /// none, HUP, INT, QUIT, TERM, CONT, TSTP, TTIN, TTOU and WINCH.
    /// </summary>
    private static readonly uint[] GroupSignals = [0, 1, 2, 3, 15, 18, 20, 21, 22, 28];

    private static readonly Calls X64 = new(Machine: 0xc000003e, Ioctl: 16, Socket: 41, Kill: 62, Keyring: [248, 249, 250]);
    private static readonly Calls Arm64 = new(Machine: 0xc00000b7, Ioctl: 29, Socket: 198, Kill: 129, Keyring: [217, 218, 219]);

    public static byte[] Compile()
    {
        var calls = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? Arm64 : X64;
        Step[] program =
        [
            new(Load, Machine), new(JumpIfEqual, calls.Machine, IfTrue: 1), new(Return, NoSuchCall),
            new(Load, Number), new(JumpIfAtLeast, X32Calls, IfFalse: 1), new(Return, NoSuchCall),
            .. ReturnFor([IoUringSetup, .. calls.Keyring], NoSuchCall),
            .. When(calls.Ioctl, [new(Load, SecondArgument), .. ReturnFor(Typing, NotPermitted), new(Return, Allow)]),
            .. When(calls.Socket, [new(Load, FirstArgument), .. ReturnFor([Vsock], NotPermitted), new(Return, Allow)]),
            .. When(calls.Kill,
            [
                new(Load, FirstArgument),
                .. When(0, [new(Load, SecondArgument), .. ReturnFor(GroupSignals, Allow), new(Return, NotPermitted)]),
            ]),
            new(Return, Allow),
        ];

        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var step in program)
        {
            writer.Write(step.Code);
            writer.Write([step.IfTrue, step.IfFalse]);
            writer.Write(step.Value);
        }

        return bytes.ToArray();
    }

    private static Step[] When(uint value, Step[] steps) => [new(JumpIfEqual, value, IfFalse: (byte)steps.Length), .. steps];

    private static IEnumerable<Step> ReturnFor(uint[] values, uint outcome) => values.SelectMany(value => When(value, [new(Return, outcome)]));

    /// <summary>One BPF instruction. A jump skips that many.</summary>
    private readonly record struct Step(ushort Code, uint Value, byte IfTrue = 0, byte IfFalse = 0);

    private sealed record Calls(uint Machine, uint Ioctl, uint Socket, uint Kill, uint[] Keyring);
}
