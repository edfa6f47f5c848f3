using System.Diagnostics;
using System.Formats.Tar;
using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using Rein.Common.Pods;

namespace Rein.Harness.Overhead;

/// <summary>Downloads over intercepted TLS: one large file with curl, and many packages with npm.</summary>
internal sealed class DownloadSections(Workspace workspace, Peers peers, Sidecars sidecars, Report report)
{
    private const int Rounds = 5;
    private const long FileBytes = 1L << 30;
    private const int Packages = 300;
    private const int MaxFilesInPackage = 200;

    private static readonly string Origin = $"https://models.test:{Upstream.Files.Port}";

    public async Task LargeFileAsync()
    {
        await using (var file = File.Create(Path.Combine(Directory.CreateDirectory(workspace.Scratch("files")).FullName, "large")))
        {
            file.SetLength(FileBytes);
        }

        using var nginx = await peers.StartNginxAsync();
        List<(double Direct, double Nginx, double Rein)> rounds = [];
        while (rounds.Count < Rounds)
        {
            rounds.Add((await DownloadAsync(Subject.Direct), await DownloadAsync(nginx), await sidecars.WithAsync(Sidecars.Coding, DownloadAsync)));
        }

        var (direct, proxied) = (rounds.Select(round => round.Direct).Percentile(50), rounds.Select(round => round.Nginx).Percentile(50));
        var rein = rounds.Select(round => round.Rein).Percentile(50);
        report.Add("A download of 1 GB", $"{rein:N0} MB/s, {rein / proxied:N2} of nginx's {proxied:N0}. With no proxy {direct:N0}.");
    }

    public async Task PackagesAsync()
    {
        var count = await MirrorAsync();
        List<(double Direct, double Rein)> rounds = [];
        while (rounds.Count < Rounds)
        {
            var direct = await InstallAsync(workspace.Scratch("upstream.crt"));
            var trust = Path.Combine(PodContract.TrustDirectory, TrustFiles.Authority);
            var proxy = $"--https-proxy=http://127.0.0.1:{PodContract.ProxyPort}";
            rounds.Add((direct, await sidecars.WithAsync(Sidecars.Coding, _ => InstallAsync(trust, proxy))));
        }

        var (plain, rein) = (rounds.Select(round => round.Direct).Percentile(50), rounds.Select(round => round.Rein).Percentile(50));
        report.Add($"npm ci of {count} packages", $"{rein:N2} s, {rein / plain:N2} times the {plain:N2} s with no proxy");
    }

    /// <summary>In millions of bytes a second.</summary>
    private async Task<double> DownloadAsync(Subject subject)
    {
        string[] command =
        [
            "curl", "--silent", "--insecure", "--http1.1", "--connect-to", $"::{subject.Dial(Upstream.Files)}", "--output", "/dev/null",
            "--write-out", "%{size_download} %{speed_download}", $"{Origin}/large",
        ];
        using var curl = new Child(Cores.Load, command);
        var figures = Array.ConvertAll((await curl.ReadOutputAsync()).Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
        report.Require(figures[0] == FileBytes, $"A download through {subject.Name} was cut short.");
        return figures[1] / 1e6;
    }

    /// <summary>Packs the tests' own packages, and writes a project that needs them all.</summary>
    private async Task<int> MirrorAsync()
    {
        var files = Directory.CreateDirectory(workspace.Scratch("files")).FullName;
        var folders = Directory.GetFiles("tests/node_modules", "package.json", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 2 })
            .Select(file => Path.GetDirectoryName(file)!)
            .Where(folder => Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories).Take(MaxFilesInPackage).Count() < MaxFilesInPackage)
            .Where(folder => Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories).All(file => new FileInfo(file).Length < 1 << 20))
            .Order(StringComparer.Ordinal)
            .Take(Packages);

        var (wanted, locked) = (new JsonObject(), new JsonObject());
        foreach (var (index, folder) in folders.Index())
        {
            await using var archive = new GZipStream(File.Create(Path.Combine(files, $"p{index}.tgz")), CompressionLevel.Fastest);
            await TarFile.CreateFromDirectoryAsync(folder, archive, includeBaseDirectory: true);
            wanted[$"p{index}"] = $"{Origin}/p{index}.tgz";
            locked[$"node_modules/p{index}"] = new JsonObject { ["version"] = "1.0.0", ["resolved"] = $"{Origin}/p{index}.tgz" };
        }

        locked[""] = new JsonObject { ["dependencies"] = wanted };
        Directory.CreateDirectory(workspace.Scratch("project"));
        workspace.Write("project/package.json", locked[""]!.ToJsonString());
        workspace.Write("project/package-lock.json", new JsonObject { ["lockfileVersion"] = 3, ["packages"] = locked }.ToJsonString());
        return wanted.Count;
    }

    /// <summary>In seconds, from an empty cache.</summary>
    private async Task<double> InstallAsync(string trust, params string[] flags)
    {
        var (project, cache) = (workspace.Scratch("project"), workspace.Scratch("npm-cache"));
        var started = Stopwatch.GetTimestamp();
        using var npm = new Child(
            Cores.Load,
            ["npm", "ci", "--prefix", project, "--cache", cache, "--cafile", trust, "--ignore-scripts", "--no-audit", "--no-update-notifier", .. flags]);
        report.Require((await npm.ReadOutputAsync()).Contains("added ", StringComparison.Ordinal), "npm did not install the packages.");
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        Array.ForEach([cache, Path.Combine(project, "node_modules")], folder => Directory.Delete(folder, recursive: true));
        return seconds;
    }
}
