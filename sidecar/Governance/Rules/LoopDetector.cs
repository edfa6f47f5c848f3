using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Outside;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Governance.Rules;

/// <summary>A tool call before any redaction. The arguments are JSON, and valid only during the call that is given them.</summary>
internal readonly record struct ToolCall(string Name, ReadOnlyMemory<byte> Arguments);

/// <summary>
/// Stops an agent that repeats itself. A call that is new starts every count again, so running the same tests after each
/// edit is no loop, while going back and forth between two calls is one. So does a result that is new, so polling is no loop either.
/// </summary>
internal partial class LoopDetector(ILedger ledger, TimeProvider time)
{
    private const int RecentCalls = 32;

    /// <summary>An agent that has been quiet this long starts afresh.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(10);

    private readonly ConditionalWeakTable<GovernedAgent, History> _histories = [];

    /// <summary>Sees each tool call once, before the rules do.</summary>
    public virtual Refusal? Judge(Inspection inspection, ToolCall call)
    {
        var limits = inspection.Config.Limits.Repeats;
        if (limits.Length == 0 || inspection.DryRun is not null)
        {
            return null;
        }

        var history = _histories.GetOrCreateValue(inspection.Agent);
        var count = history.Count(DigestOf(inspection, call), time.GetUtcNow());
        var tool = Recordable.Name(call.Name);
        Refusal? refusal = null;
        foreach (var limit in limits.Where(limit => count > limit.Terms))
        {
            if (limit.Policy.Audit)
            {
                inspection.Note(new RuleMatch(limit.Policy.Name, "identicalToolCalls", tool, "deny", Enforced: false));
                continue;
            }

            var message = $"{limit.Owner} allows the same tool call {limit.Terms} times in a row, and '{tool}' has been repeated more often.";
            refusal ??= new Refusal(Reasons.LoopDetected, message, limit.Policy.Name);
            if (limit.Policy.Limits.BlockOnLoop)
            {
                _ = BlockAsync(new LoopReport { Agent = inspection.Agent.Name, Policy = limit.Reference, Tool = tool }, history);
            }
        }

        return refusal;
    }

    public void NoteResults(Inspection inspection, IEnumerable<JsonElement> texts)
    {
        if (inspection.Config.Limits.Repeats.Length == 0 || inspection.DryRun is not null || texts.ToList() is not [_, ..] results)
        {
            return;
        }

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        results.ForEach(text => hash.AppendData(Encoding.UTF8.GetBytes(Bookkeeping().Replace(text.Text ?? "", ""))));
        _histories.GetOrCreateValue(inspection.Agent).NoteResult(Convert.ToHexString(hash.GetHashAndReset()));
    }

    /// <summary>The lines that Codex and Gemini CLI add to a command's output, which differ every time.</summary>
    [GeneratedRegex(@"^(Chunk ID|Wall time|Process Group PGID)\b.*|""(chunk_id|wall_time_seconds|duration_seconds)"":[^,}]*", RegexOptions.Multiline)]
    private static partial Regex Bookkeeping();

    /// <summary>The connector is part of it, since a call that a model proposes is seen again on its way to an MCP server.</summary>
    private static string DigestOf(Inspection inspection, ToolCall call)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{inspection.Connector}\n{call.Name}\n"));
        hash.AppendData(call.Arguments.Span);
        return Convert.ToHexString(hash.GetHashAndReset());
    }

    /// <summary>If the operator is away, the next repeat tries again. Once blocked, the agent starts afresh when a person lets it.</summary>
    private async Task BlockAsync(LoopReport report, History history)
    {
        var reporting = ledger.ReportLoopAsync(report);
        await reporting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (reporting.IsCompletedSuccessfully)
        {
            history.Clear();
        }
    }

    private sealed class History
    {
        private readonly OrderedDictionary<string, int> _counts = [];
        private readonly Dictionary<string, string> _results = [];
        private DateTimeOffset _latest;

        /// <summary>The latest call, until its result has been seen.</summary>
        private string? _unanswered;

        public int Count(string digest, DateTimeOffset now)
        {
            lock (_counts)
            {
                if (now - _latest > Pause)
                {
                    _counts.Clear();
                }

                (_latest, _unanswered) = (now, digest);
                if (!_counts.Remove(digest, out var count))
                {
                    StartAgain();
                }

                return _counts[digest] = count + 1;
            }
        }

        public void NoteResult(string result)
        {
            lock (_counts)
            {
                if (_unanswered is not { } call)
                {
                    return;
                }

                if (_results.TryGetValue(call, out var before) && before != result)
                {
                    ZeroCounts();
                }

                (_results[call], _unanswered) = (result, null);
                _results.Keys.Where(known => !_counts.ContainsKey(known)).ToList().ForEach(forgotten => _results.Remove(forgotten));
            }
        }

        public void Clear()
        {
            lock (_counts)
            {
                _counts.Clear();
            }
        }

        /// <summary>The earlier calls stay known, so that coming back to one is not new.</summary>
        private void StartAgain()
        {
            if (_counts.Count == RecentCalls)
            {
                _counts.RemoveAt(0);
            }

            ZeroCounts();
        }

        private void ZeroCounts()
        {
            for (var index = 0; index < _counts.Count; index++)
            {
                _counts.SetAt(index, 0);
            }
        }
    }
}
