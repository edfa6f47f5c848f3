using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rein.Cli.Targets;
using Rein.Common;
using Rein.Common.Files;

namespace Rein.Cli.Flags;

/// <summary>The flags that standalone commands have in common.</summary>
internal static class SharedOptions
{
    public static Option<string> Manifests() => new("--filename", "-f")
    {
        Description = "A file or folder of manifests.",
        HelpName = "PATH",
        Required = true,
    };

    public static Option<string> Agent(string description)
    {
        var option = new Option<string>("--agent") { Description = description, HelpName = "NAME" };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var name] && !ResourceNames.IsValid(name.Value))
            {
                result.AddError($"--agent: '{name.Value}' is not a valid name: {ResourceNames.Advice}.");
            }
        });
        return option;
    }

    public static Option<string?> Namespace() => new("--namespace", "-n")
    {
        Description = "The namespace whose agents to serve. By default the one that the manifests name, else 'default'.",
        HelpName = "NAME",
    };

    public static Option<int> Port(string name, string description, int defaultPort)
    {
        var option = new Option<int>(name) { Description = description, HelpName = "PORT", DefaultValueFactory = _ => defaultPort };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var port] && !ushort.TryParse(port.Value, out _))
            {
                result.AddError($"{name}: '{port.Value}' is not a port. Use 1 to 65535, or 0 for any free one.");
            }
        });
        return option;
    }

    public static Option<string> State(string description) => new("--state")
    {
        Description = description,
        HelpName = "DIR",
        DefaultValueFactory = _ => LocalTarget.DefaultStateDirectory,
    };

    public static Option<bool> Admin() => new("--admin")
    {
        Description = "Serve the admin API, for rein approve, rein agents and the dashboard. Without it, held calls are denied.",
    };

    /// <summary>The port for <see cref="Admin"/>. A state folder can advertise only one.</summary>
    public static int? AdminPort(bool isWanted, string stateDirectory) => isWanted switch
    {
        false => null,
        true when LocalTarget.AddressIn(stateDirectory) is null => 0,
        true => throw new UserException($"--admin: another Rein is running with its state in {stateDirectory}. Give this one its own --state."),
    };

    public static Option<string?> UpstreamCa() => new("--upstream-ca")
    {
        Description = "A PEM file of roots that upstreams may chain to, beside the system's.",
        HelpName = "FILE",
    };

    public static string ReadUpstreamCa(string? path)
    {
        if (path is null)
        {
            return "";
        }

        var roots = new X509Certificate2Collection();
        try
        {
            roots.ImportFromPem(BoundedInput.ReadText(path, mebibytes: 4));
        }
        catch (CryptographicException error)
        {
            throw new UserException($"--upstream-ca: {path} holds a damaged certificate. {error.Message}");
        }

        return roots.Count > 0 ? roots.ExportCertificatePems() : throw new UserException($"--upstream-ca: {path} holds no PEM certificate.");
    }
}
