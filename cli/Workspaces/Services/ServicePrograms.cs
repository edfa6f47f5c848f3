using Rein.Cli.Workspaces.Programs;
using Rein.Common;
using Rein.Common.Services;

namespace Rein.Cli.Workspaces.Services;

/// <summary>Finds the installed programs that a service's script calls.</summary>
internal static class ServicePrograms
{
    /// <summary>Each program may go by either of two names.</summary>
    private static readonly Dictionary<string, (string[][] Programs, Package Package)> Needs = new()
    {
        ["postgres"] = ([["postgres"], ["initdb"], ["pg_isready"]], Package.Named("postgresql") with { Fedora = "postgresql-server" }),
        ["mysql"] = ([["mariadbd", "mysqld"], ["mariadb-admin", "mysqladmin"]], new("mariadb-server", "mariadb-server", "mariadb", "mysql")),
        ["redis"] = ([["redis-server", "valkey-server"], ["redis-cli", "valkey-cli"]], new("redis-server", "valkey", "redis", "redis-server")),
        ["ollama"] = ([["ollama"]], Package.Named("ollama") with { Debian = null }),
    };

    /// <summary>The server comes first.</summary>
    /// <exception cref="UserException">One is missing.</exception>
    public static List<string> Of(ThrowawayService service)
    {
        var (programs, package) = Needs[service.Name];
        List<string> found = [];
        foreach (var names in programs)
        {
            // The helpers must be of the server's version, so they are looked for beside it first.
            var beside = found.Take(1).SelectMany(server => names.Select(name => Path.Combine(Path.GetDirectoryName(Paths.Real(server))!, name)));
            var candidates = beside.Where(File.Exists).Concat(names.Select(name => Installed.Find(name, PostgresFolders())));
            found.Add(candidates.FirstOrDefault(path => path is not null)
                ?? throw new UserException($"--service {service.Name}: {names[0]} is not installed. Run: {Installed.Advice(package)}"));
        }

        return found;
    }

    /// <summary>Debian keeps each version off the path. The newest comes first.</summary>
    private static IEnumerable<string> PostgresFolders()
    {
        const string Root = "/usr/lib/postgresql";
        return (Directory.Exists(Root) ? Directory.GetDirectories(Root) : [])
            .OrderByDescending(folder => int.TryParse(Path.GetFileName(folder), out var version) ? version : 0)
            .Select(folder => Path.Combine(folder, "bin"));
    }
}
