using System.Diagnostics;
using System.Runtime.InteropServices;
using Rein.Cli.Workspaces.Programs;

namespace Rein.Cli.Workspaces.Sandboxing.Network;

/// <summary>The programs that a sandbox is made with.</summary>
internal static class SandboxTools
{
    private static readonly Dictionary<string, Package> Packages = new()
    {
        ["bwrap"] = Package.Named("bubblewrap"),
        ["nft"] = Package.Named("nftables"),
        ["ip"] = Package.Named("iproute2") with { Fedora = "iproute" },
        ["unshare"] = Package.Named("util-linux"),
        ["nsenter"] = Package.Named("util-linux"),
        ["mount"] = Package.Named("util-linux") with { Debian = "mount" },
        ["env"] = Package.Named("coreutils"),
        ["find"] = Package.Named("findutils"),
    };

    /// <summary>Null if all that a sandbox needs is here.</summary>
    public static string? Lack()
    {
        if (!OperatingSystem.IsLinux() || RuntimeInformation.ProcessArchitecture is not (Architecture.X64 or Architecture.Arm64))
        {
            return "it needs Linux, on x64 or arm64.";
        }

        var missing = Packages.Keys.FirstOrDefault(name => Installed.FindSystems(name) is null);
        return missing is null ? null : $"{missing} is not installed. Run: {Installed.Advice(Packages[missing])}";
    }

    public static string PathOf(string name) => Installed.FindSystems(name)!;

    /// <summary>Starts a tool with none of Rein's variables, since a sandbox can see some of these processes.</summary>
    public static ProcessStartInfo Describe(IReadOnlyList<string> command)
    {
        var start = new ProcessStartInfo(command[0], command.Skip(1));
        start.Environment.Clear();
        return start;
    }
}

/// <summary>This machine cannot make a sandbox, whatever is to run in it.</summary>
internal sealed class NoSandboxException(string cause) : IOException($"The sandbox cannot be made, so nothing was run: {cause}")
{
    public string Cause => cause;
}
