using System.Text;
using System.Text.Unicode;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Common.Runs;

namespace Rein.Cli.Workspaces.Sandboxing.Repositories;

/// <summary>A name on Linux is any bytes, and .NET can open only those that are UTF-8. A repository could hide behind another.</summary>
internal static class OddNames
{
    /// <summary>Gives what a <c>find -print0</c> prints. An odd name on the way to something of Git's is replaced first.</summary>
    /// <param name="find">The command.</param>
    /// <param name="renamed">Gets the new name of each.</param>
    public static async Task<List<string>> FindAsync(string[] find, List<string> renamed)
    {
        while (true)
        {
            // Latin-1 keeps each byte as one character.
            var start = SandboxTools.Describe(find);
            start.StandardOutputEncoding = Encoding.Latin1;
            var found = (await Finished.RunAsync(start)).Items.ToLookup(IsUtf8);

            var before = renamed.Count;
            renamed.AddRange(found[false].Where(MayBeGits).Select(UpToOddName).Distinct().Select(Rename).OfType<string>());
            if (renamed.Count == before)
            {
                return [.. found[true].Select(Decode)];
            }
        }
    }

    private static bool MayBeGits(string path) => path.Split('/').Any(name => name is ".git" or "hooks" or "config" or "config.worktree");

    private static bool IsUtf8(string bytes) => Utf8.IsValid(Encoding.Latin1.GetBytes(bytes));

    private static string Decode(string bytes) => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes));

    private static string UpToOddName(string path)
    {
        var names = path.Split('/');
        return string.Join('/', names[..(Array.FindIndex(names, name => !IsUtf8(name)) + 1)]);
    }

    private static string? Rename(string path)
    {
        var folder = Decode(Path.GetDirectoryName(path)!);
        var target = Path.Combine(folder, $"{RunNames.New()}{GitSweep.Suffix}");
        GitSweep.MakeWritable(folder);
        return Libc.Rename(Encoding.Latin1.GetBytes(path), target) == 0 ? target : null;
    }
}
