using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Rein.Common.Channels;
using Rein.Common.Files;
using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Status;
using Rein.Operator.Views;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>
/// The other processes that govern agents with the same state folder. Each holds a lock there for as long as it lives, beside a file that
/// says how to reach it. They read blocks from the folder every second. A block asks them to do so now, and to prove it.
/// </summary>
internal sealed class Neighbours(StandaloneOptions options) : IDisposable
{
    public const string Route = "/neighbour/enforce";

    private const string Folder = "processes";
    private const string NamespacesFile = "namespaces.json";
    private const int MaxAgentsKept = 1000;

    /// <summary>A little more than a neighbour itself waits for its sidecar.</summary>
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(11) };

    private readonly string _own = Path.Combine(options.SharedDirectory, Folder, $"{Environment.ProcessId}-{Guid.NewGuid():N}.json");
    private IDisposable? _alive;

    public BearerToken Token { get; } = BearerToken.Create();

    /// <summary>Those that have been served with this folder, the latest first.</summary>
    public static IReadOnlyList<string> NamespacesIn(string directory) => NamespaceList(directory).Entries;

    public static int CountIn(string directory) => LiveIn(directory, except: "").Count;

    public void Join(Uri address, string ns)
    {
        NamespaceList(options.SharedDirectory).Change(known =>
        {
            known.Remove(ns);
            known.Insert(0, ns);
        });
        if (options.SoleAgent is { } agent)
        {
            AgentList().Change(known =>
            {
                known.Remove(new ObjectKey(ns, agent));
                known.Insert(0, new ObjectKey(ns, agent));
                known.RemoveRange(Math.Min(known.Count, MaxAgentsKept), Math.Max(0, known.Count - MaxAgentsKept));
            });
        }

        PrivateDirectory.Create(Path.GetDirectoryName(_own)!);
        _alive = FileLock.Take(LockOf(_own));
        var card = new Card(Environment.ProcessId, address, Token.Value, ns, options.SoleAgent);
        AtomicFile.WriteSecret(_own, JsonSerializer.Serialize(card, ResourceJson.Options));
    }

    /// <summary>Those that a process with this folder has been started for, the latest first.</summary>
    public IReadOnlyList<ObjectKey> Agents() => AgentList().Entries;

    public int CountOf(ObjectKey agent) =>
        LiveIn(options.SharedDirectory, _own).Count(each => each.Card.Namespace == agent.Namespace && each.Card.Agent == agent.Name);

    public bool Any() => LiveIn(options.SharedDirectory, _own).Count > 0;

    /// <summary>Gives their sidecars that the block concerns, once each enforces it or has failed to answer.</summary>
    public async Task<IReadOnlyList<PodView>> EnforceAsync(string ns, BlockScope scope, bool blocked, CancellationToken cancellationToken)
    {
        var cards = LiveIn(options.SharedDirectory, _own).Where(each => each.Card.Namespace == ns);
        var answers = await Task.WhenAll(cards.Select(each => AskAsync(each.File, each.Card, new Question(scope, blocked), cancellationToken)));
        return [.. answers.SelectMany(pods => pods)];
    }

    public void Dispose()
    {
        _client.Dispose();
        if (_alive is not null)
        {
            _alive.Dispose();
            Forget(_own);
        }
    }

    private static StateFile<string> NamespaceList(string directory) => new(Path.Combine(directory, NamespacesFile), "the namespaces in use");

    private StateFile<ObjectKey> AgentList() => new(Path.Combine(options.SharedDirectory, "agents.json"), "the agents that have run");

    private static string LockOf(string file) => Path.ChangeExtension(file, ".lock");

    private static void Forget(string file)
    {
        if (Directory.Exists(Path.GetDirectoryName(file)))
        {
            File.Delete(file);
            File.Delete(LockOf(file));
        }
    }

    /// <summary>It also clears away what a process that was killed has left.</summary>
    private static List<(string File, Card Card)> LiveIn(string directory, string except)
    {
        var folder = Path.Combine(directory, Folder);
        var live = new List<(string, Card)>();
        foreach (var file in Directory.Exists(folder) ? Directory.GetFiles(folder, "*.json").Except([except]) : [])
        {
            if (FileLock.TryTake(LockOf(file)) is { } unheld)
            {
                unheld.Dispose();
                Forget(file);
            }
            else if (Read(file) is { } card)
            {
                live.Add((file, card));
            }
        }

        return live;
    }

    /// <summary>Null if its process has just ended.</summary>
    private static Card? Read(string file)
    {
        try
        {
            return JsonSerializer.Deserialize<Card>(File.ReadAllBytes(file), ResourceJson.Options);
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private async Task<IEnumerable<PodView>> AskAsync(string file, Card card, Question question, CancellationToken cancellationToken)
    {
        var name = $"process {card.Process}";
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(card.Address, Route))
        {
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Headers = { Authorization = new("Bearer", card.Token) },
            Content = JsonContent.Create(question, options: AdminJson.Options),
        };
        try
        {
            using var response = await _client.SendAsync(request, cancellationToken);
            var pods = await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<PodView[]>(AdminJson.Options, cancellationToken);
            return pods!.Select(pod => pod with { Name = name });
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return LiveIn(options.SharedDirectory, _own).Exists(each => each.File == file) ? [PodView.Of(name, Standing.Pending)] : [];
        }
    }

    internal sealed record Question(BlockScope Scope, bool Blocked);

    private sealed record Card(int Process, Uri Address, string Token, string Namespace, string? Agent = null);
}
