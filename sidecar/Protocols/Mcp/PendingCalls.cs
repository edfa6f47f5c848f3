using System.Text.Json;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.JsonRpc;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>A call whose result is yet to be judged.</summary>
/// <param name="Operation">The tool, or another operation.</param>
/// <param name="Progress">Where the rules left off with its arguments, and go on with its result.</param>
internal sealed record PendingCall(string Operation, RuleProgress Progress);

/// <summary>A conversation with an MCP server, within which ids are unique.</summary>
internal readonly record struct SessionKey(string Agent, string Connector, string Session);

/// <summary>
/// Remembers which tool each request called, since a result names only an id and can come on another connection: the stream of a
/// legacy server, a stream that is resumed, or the poll of a task. When it is full, the oldest are forgotten.
/// </summary>
internal sealed class PendingCalls
{
    private const int Capacity = 4096;
    private const int MaxCallsPerId = 16;
    private const string Tasks = "\0tasks";

    private readonly OrderedDictionary<(SessionKey Session, string Id), Entry> _entries = [];

    /// <summary>A client that reuses an id cannot choose whose rules its result gets: it gets those of every call with that id.</summary>
    /// <returns>False if too many calls have that id.</returns>
    public bool TryAdd(SessionKey session, string id, PendingCall call)
    {
        lock (_entries)
        {
            var entry = _entries.GetValueOrDefault((session, id), new Entry([], 0));
            PendingCall[] calls = [.. entry.Calls.Where(other => other.Operation != call.Operation), call];
            if (calls.Length > MaxCallsPerId)
            {
                return false;
            }

            _entries[(session, id)] = new Entry(calls, entry.Unanswered + 1);
            if (_entries.Count > Capacity)
            {
                _entries.RemoveAt(0);
            }

            return true;
        }
    }

    /// <summary>The calls that a response with this id may answer.</summary>
    public PendingCall[] Find(SessionKey session, string id)
    {
        lock (_entries)
        {
            return _entries.GetValueOrDefault((session, id))?.Calls ?? [];
        }
    }

    /// <summary>The same, for a response that has come.</summary>
    public PendingCall[] Take(SessionKey session, string id)
    {
        lock (_entries)
        {
            if (!_entries.TryGetValue((session, id), out var entry))
            {
                return [];
            }

            if (entry.Unanswered > 1)
            {
                _entries[(session, id)] = entry with { Unanswered = entry.Unanswered - 1 };
            }
            else
            {
                _entries.Remove((session, id));
            }

            return entry.Calls;
        }
    }

    /// <summary>Notes the task that a response starts, if it starts one.</summary>
    public void NoteTask(SessionKey session, RpcMessage response, PendingCall call)
    {
        var result = response.Root.Get("result");
        if (TaskIn(result.Get("task").Or(result)) is { } task)
        {
            TryAdd(session with { Session = Tasks }, task, call);
        }
    }

    /// <summary>The call behind the task that a message is about. A task that is not known stands for an unknown method.</summary>
    public PendingCall? Behind(SessionKey session, RpcMessage request)
    {
        if (request.Method is not ("tasks/get" or "tasks/result" or "notifications/tasks" or "notifications/tasks/status"))
        {
            return null;
        }

        return Find(session with { Session = Tasks }, TaskIn(request.Params) ?? "").FirstOrDefault()
            ?? new PendingCall(McpRules.Unknown, RuleProgress.None);
    }

    private static string? TaskIn(JsonElement map) => map.Get("taskId").Text;

    private sealed record Entry(PendingCall[] Calls, int Unanswered);
}
