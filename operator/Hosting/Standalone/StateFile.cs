using System.Text.Json;
using Rein.Common.Files;
using Rein.Operator.Api;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>A list that is kept as JSON in the state folder. Its owner locks out other threads, and it locks out other processes.</summary>
/// <param name="path">The file.</param>
/// <param name="contents">What would be lost with it, such as "blocks".</param>
internal sealed class StateFile<T>(string path, string contents)
{
    public List<T> Entries { get; private set; } = Load(path, contents);

    /// <summary>Takes up what other processes have written, and says whether there was any. A damaged file changes nothing.</summary>
    public bool Refresh()
    {
        var before = Entries;
        try
        {
            Entries = Load(path, contents);
        }
        catch (IOException)
        {
            // The next start refuses it, and says why.
        }

        return !before.SequenceEqual(Entries);
    }

    public void Change(Action<List<T>> change)
    {
        using var alone = FileLock.Take($"{path}.lock");
        Refresh();
        change(Entries);
        Save(Entries);
    }

    public void Save(IEnumerable<T> entries) => AtomicFile.WriteSecret(path, JsonSerializer.Serialize(entries, ResourceJson.Options));

    private static List<T> Load(string path, string contents)
    {
        try
        {
            return File.Exists(path) ? JsonSerializer.Deserialize<List<T>>(File.ReadAllBytes(path), ResourceJson.Options) ?? [] : [];
        }
        catch (JsonException error)
        {
            throw new IOException($"{path} is damaged, and it may hold {contents}. Repair or delete it. {error.Message}", error);
        }
    }
}
