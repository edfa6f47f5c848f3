namespace Rein.Cli.Workspaces.Programs;

/// <summary>Linux's table of processes. Any of them may end while it is read.</summary>
internal static class ProcessTable
{
    public static IEnumerable<int> All() =>
        Directory.GetDirectories("/proc").Select(entry => int.TryParse(Path.GetFileName(entry), out var id) ? id : 0).Where(id => id != 0);

    public static bool IsAlive(int process) => Field(process, "State") is [not ('Z' or 'X'), ..];

    /// <summary>For the first process of a namespace: the one that it started, as against those that it has adopted.</summary>
    public static int? FirstChildOf(int parent) =>
        All().Where(id => Field(id, "PPid") == $"{parent}" && Field(id, "NSpid")?.EndsWith("\t2", StringComparison.Ordinal) == true)
            .Cast<int?>()
            .FirstOrDefault();

    public static string? WorkingFolderOf(int process) => Try(() => new FileInfo($"/proc/{process}/cwd").LinkTarget);

    private static string? Field(int process, string name) => Try(() =>
        File.ReadLines($"/proc/{process}/status")
            .FirstOrDefault(line => line.StartsWith($"{name}:\t", StringComparison.Ordinal))?[(name.Length + 2)..]);

    private static string? Try(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
