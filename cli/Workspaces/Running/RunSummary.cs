using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Sidecar.Core.Records;

namespace Rein.Cli.Workspaces.Running;

/// <summary>What a run cost, and all that Rein stopped or changed in it.</summary>
internal sealed class RunSummary
{
    private const int MaxListed = 40;
    private const int MaxMessageLength = 500;

    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, int> _events = [];
    private readonly SortedSet<string> _unpriced = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _estimated = new(StringComparer.Ordinal);
    private int _requests;
    private int _modelCalls;
    private int _unlisted;
    private decimal _cost;

    /// <summary>Gives a line for each thing in the record that the user should hear of.</summary>
    public IReadOnlyList<string> Add(TrafficRecord record)
    {
        string[] lines = [.. record.Verdict == "denied" ? [Denial(record)] : Array.Empty<string>(), .. (record.Redactions ?? []).Select(Describe)];
        lock (_lock)
        {
            _requests++;
            _modelCalls += record.Usage is null ? 0 : 1;
            _cost += record.CostUsd ?? 0;
            var models = record.Unpriced == true ? _unpriced : record.CostEstimated == true ? _estimated : null;
            if (models is { Count: < MaxListed } && record.Model is { } model)
            {
                models.Add(model);
            }

            Array.ForEach(lines, Count);
        }

        return lines;
    }

    /// <summary>None for a run that made no request.</summary>
    public IEnumerable<string> Lines()
    {
        if (_requests == 0)
        {
            yield break;
        }

        var cost = (_unpriced.Count, _estimated.Count) switch
        {
            ( > 0, _) when _cost == 0 => "unknown",
            ( > 0, _) => $"more than {Money.Format(_cost)}",
            (_, > 0) => $"about {Money.Format(_cost)}",
            _ => Money.Format(_cost),
        };
        yield return $"{Plural(_requests, "request")}, {Plural(_modelCalls, "model call")}, cost {cost}";
        foreach (var model in _unpriced.Union(_estimated))
        {
            var outcome = _estimated.Contains(model) ? "was charged as the dearest of its family" : "is not in that cost";
            yield return $"  Model '{model}' has no price, and {outcome}. Add one under spec.models.prices of a Policy.";
        }

        foreach (var (line, count) in _events)
        {
            yield return count == 1 ? $"  {line}" : $"  {line} ({count} times)";
        }

        if (_unlisted > 0)
        {
            yield return $"  and {_unlisted} more, which rein events lists";
        }
    }

    private static string Plural(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private static string Denial(TrafficRecord record)
    {
        var message = Output.Shorten(record.Message ?? "", MaxMessageLength);
        return $"denied {record.Method} {record.Host}:{record.Port}{record.Path} ({record.Reason}) {message}".Trim();
    }

    private static string Describe(Redaction redaction)
    {
        var what = redaction.Tool is { } tool ? $"the arguments of {tool}, so what it wrote or ran is not what the model meant" : "text";
        return $"redacted {what}: rule '{redaction.Rule}' of Policy '{redaction.Policy}'. {redaction.Message}".Trim();
    }

    private void Count(string line)
    {
        if (_events.Count < MaxListed || _events.ContainsKey(line))
        {
            _events[line] = _events.GetValueOrDefault(line) + 1;
        }
        else
        {
            _unlisted++;
        }
    }
}
