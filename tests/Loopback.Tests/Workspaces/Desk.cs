using Rein.Loopback.Tests.Agents;

namespace Rein.Loopback.Tests.Workspaces;

/// <summary>Plays shell scripts on a <see cref="Laptop"/> whose project has one commit.</summary>
internal static class Desk
{
    /// <summary>
    /// <c>run</c> is rein run, and <c>inside</c> runs its argument in a sandbox. <c>refused</c>, there, names a command that should have
    /// failed. <c>await</c> repeats a command until it succeeds.
    /// </summary>
    private const string Prelude = """
        set -e
        git config --global user.name Agent
        git config --global user.email agent@example.com
        git commit --quiet --allow-empty --message first
        manifests=../policy.yaml
        helpers='
          refused() { for command; do if (eval "$command") >/dev/null 2>&1; then echo "allowed: $command"; fi; done; }
          await() { tries=0; until "$@" >/dev/null 2>&1; do [ $((tries += 1)) -lt 1200 ] || exit 99; sleep 0.05; done; }'
        eval "$helpers"
        run() { rein run -f "$manifests" --agent a --upstream-ca ../ca.pem "$@"; }
        inside() { script=$1; shift; run --sandbox "$@" -- sh -c "$helpers; $script"; }

        """;

    public static string Manifests { get; } =
        Yaml.Allow("{connector: openai}") + Yaml.Credential("{agents: [a], connector: openai, source: {env: OPENAI_API_KEY}}");

    public static string[] Command(Laptop laptop, string script) => laptop.Shell(Prelude + script);

    public static async Task<Outcome> PlayAsync(string script, string? manifests = null)
    {
        using var laptop = await CreateAsync(manifests);
        return await RunningProgram.RunAsync(Command(laptop, script));
    }

    public static async Task<string[]> LinesAsync(string script, string? manifests = null) =>
        (await PlayAsync(script, manifests)).Succeeded().Split('\n');

    public static Task<Laptop> CreateAsync(string? manifests = null)
    {
        Array.ForEach(["bwrap", "nft"], program => Tools.Need(program));
        return Laptop.CreateAsync(manifests ?? Manifests);
    }
}
