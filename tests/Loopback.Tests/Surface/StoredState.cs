using System.Security.Cryptography;
using Microsoft.Extensions.DependencyInjection;
using Rein.Cli.Grants;
using Rein.Loopback.Tests.Ledger;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;

namespace Rein.Loopback.Tests.Surface;

/// <summary>The state folders in tests/pins/state, each as one release left it. Their keys are derived here, so that none is committed.</summary>
internal static class StoredState
{
    public const string GrantedKey = "granted-key";
    public const string BlockedRun = "blocked-run";

    private const string MarkedRun = "marked-run";
    private const string Send = "https://marks.test/send";

    private const string MarkRules = """
        egress: {allow: [{host: marks.test}]}
        rules:
        - {name: read, match: {operation: http.request, when: "params.path == '/read'"}, action: mark, mark: untrusted}
        - {name: send, match: {operation: http.request, when: "params.path == '/send' && 'untrusted' in context.marks"}, action: deny}
        """;

    private static readonly byte[] KeyBytes = SHA256.HashData("Only for the stored state of tests."u8);

    /// <summary>What the folder holds besides its keys and the files that every start writes again.</summary>
    private static readonly string[] Kept = ["ledger.db", "signing.pub", "blocks.json", "policy-blocks.json", "approvals.json", "grants"];

    public static string Root => Repository.PathOf("tests/pins/state");

    public static RefreshChain Chain { get; } = new("default", "first-token", origin: null);

    public static string Manifests =>
        Chats.Budget("10") + People.HoldsPayments().Replace("name: test", "name: payments") + Yaml.Policy(MarkRules, "marks");

    public static string ThisRelease => typeof(StoredState).Assembly.GetName().Version!.ToString(fieldCount: 2);

    /// <summary>Starts a mesh on a copy of a stored folder, or with null on one that holds only the keys.</summary>
    public static async Task<TestMesh> StartAsync(string? release, LedgerOptions? ledger = null)
    {
        var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Upstream.Handler = Chats.AnswerAsync;
        await mesh.RestartAsync(options =>
        {
            Directory.Delete(options.StateDirectory, recursive: true);
            WriteKeys(Directory.CreateDirectory(options.StateDirectory).FullName);
            if (release is not null)
            {
                Copy(Path.Combine(Root, release), options.StateDirectory);
            }

            return options.WithOperator(hosted => hosted with { Ledger = ledger ?? hosted.Ledger });
        });
        return mesh;
    }

    /// <summary>Does one of everything that leaves a trace, and keeps the result.</summary>
    public static async Task RecordAsync(string release)
    {
        await using var mesh = await StartAsync(release: null);
        await FillLedgerAsync(mesh, ledger: null);
        var payment = mesh.PayAsync();
        await mesh.DecideAsync(await mesh.PendingAsync(), "approve", comment: "Once.");
        await payment;

        (await mesh.ReinAsync("block", "stopped-agent", "--reason", "Refund loop")).Succeeded();
        (await mesh.ReinAsync("block", "--connector", "stripe", "--reason", "Incident 41")).Succeeded();
        (await mesh.ReinAsync("block", "--run", BlockedRun, "--reason", "Runaway")).Succeeded();

        var files = GrantLocation.Within(mesh.StateDirectory);
        new GrantFiles(files).Save("web", Yaml.Key(GrantedKey, "hosts: [web.test]", "web"));
        await new LocalRefreshTokens(files).SaveAsync(Chain, "latest-token");

        await mesh.RestartAsync(options =>
        {
            Copy(options.StateDirectory, Path.Combine(Root, release));
            return options;
        });
    }

    /// <summary>Leaves the ledger's part of that in a PostgreSQL database.</summary>
    public static async Task RecordAsync(LedgerOptions ledger)
    {
        await using var mesh = await StartAsync(release: null, ledger);
        await FillLedgerAsync(mesh, ledger);
        await mesh.ItemsAsync("events?reason=egress_denied", 1);
    }

    /// <summary>Release 0.1 had no runs.</summary>
    public static async Task AssertRunIsKeptAsync(TestMesh mesh, string release)
    {
        if (release != "0.1")
        {
            Assert.Contains(MarkedRun, (await mesh.AdminGetAsync("runs")).ToJsonString());
            Assert.Equal(("rule_denied", "allowed"), (await mesh.VerdictInRunAsync(MarkedRun, Send), await mesh.VerdictInRunAsync("new", Send)));
        }
    }

    private static async Task FillLedgerAsync(TestMesh mesh, LedgerOptions? ledger)
    {
        await mesh.VerdictAsync("https://pruned.test/");
        await mesh.RestartAsync(options => options.WithOperator(hosted => hosted with { Ledger = ledger ?? hosted.Ledger }));
        await mesh.Mesh.Operator.Services.GetRequiredService<Retention>().PruneRecordsAsync(TimeSpan.Zero, default);

        await mesh.VerdictInRunAsync(MarkedRun, "https://marks.test/read");
        await mesh.Direct.ChatAsync();
        await mesh.VerdictAsync("https://denied.test/");
    }

    private static void WriteKeys(string directory)
    {
        using var signing = ECDsa.Create(new ECParameters { Curve = ECCurve.NamedCurves.nistP256, D = KeyBytes });
        File.WriteAllText(Path.Combine(directory, "signing.key"), signing.ExportPkcs8PrivateKeyPem());
        File.WriteAllText(Path.Combine(directory, "grants.key"), Convert.ToBase64String(KeyBytes));
    }

    private static void Copy(string from, string to)
    {
        var files = Directory.GetFiles(from, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(from, file));
        foreach (var file in files.Where(file => Kept.Contains(file.Split(Path.DirectorySeparatorChar)[0])))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(to, file))!);
            File.Copy(Path.Combine(from, file), Path.Combine(to, file));
        }
    }
}
