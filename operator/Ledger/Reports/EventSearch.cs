using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json.Nodes;
using Dapper;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Reports;

/// <summary>Some records, and the sequence number to go on from. That is null at the end.</summary>
internal sealed record EventPage(IReadOnlyList<StoredRecord> Records, long? Next);

/// <summary>Finds records by text, which has no index. One page reads only so many, so it can be empty and still have a next.</summary>
internal sealed class EventSearch(ILedgerStore store, EventQueries events)
{
    public const int MaxScanned = 50_000;

    private static readonly string?[] Facets = ["connector", "model", "reason"];

    public async Task<EventPage> PageAsync(EventFilter filter, IReadOnlyList<SearchTerm> terms, CancellationToken cancellationToken)
    {
        if (terms is [])
        {
            var records = await events.ListAsync(filter, cancellationToken);
            return new EventPage(records, records.Count == filter.Limit ? records[^1].Seq : null);
        }

        // Both bounds are left out.
        var (after, before) = await store.ReadAsync(connection => SpanAsync(connection, filter, terms), cancellationToken);
        var isForward = filter.AfterSeq is not null;
        var (from, to) = isForward ? (after, Math.Min(before, after + MaxScanned + 1)) : (Math.Max(after, before - MaxScanned - 1), before);
        long? next = isForward ? (to < before ? to - 1 : null) : (from > after ? from + 1 : null);
        var window = filter with
        {
            AfterSeq = isForward ? from : null,
            FloorSeq = from,
            BeforeSeq = to,
            Containing = [.. terms.SelectMany(term => term.Needles)],
        };
        var found = await FindAsync(window, terms, cancellationToken).Take(filter.Limit).ToListAsync(cancellationToken);
        return new EventPage(found, found.Count == filter.Limit ? found[^1].Seq : next);
    }

    /// <summary>The part of the chain that could hold such records, as far as the roll-ups tell.</summary>
    private static async Task<(long After, long Before)> SpanAsync(DbConnection connection, EventFilter filter, IReadOnlyList<SearchTerm> terms)
    {
        var faceted = terms.Where(term => Facets.Contains(term.Field) && Ascii.IsValid(term.Text)).ToList();
        var parameters = new DynamicParameters(new
        {
            ns = filter.Namespace,
            agent = filter.Agent,
            run = filter.Run,
            since = (filter.Since?.ToUnixTimeMilliseconds() ?? 0) - RollUps.HourMs,
            until = filter.Until?.ToUnixTimeMilliseconds() ?? long.MaxValue,
        });
        List<string> kinds = ["1 = 1", .. filter.Namespace is null ? [] : (string[])["namespace = @ns"]];
        kinds.AddRange(filter.Agent is null ? [] : ["agent = @agent"]);
        foreach (var (index, term) in faceted.Index())
        {
            parameters.Add($"text{index}", EventQueries.Like(term.Text.ToLowerInvariant()));
            kinds.Add($@"LOWER({term.Field}) LIKE @text{index} ESCAPE '\'");
        }

        List<string> spans =
        [
            $"SELECT MIN(first_seq), MAX(last_seq) FROM facets WHERE {string.Join(" AND ", kinds)}",
            "SELECT MIN(first_seq), MAX(last_seq) FROM hours WHERE start_ms > @since AND start_ms < @until",
        ];
        spans.AddRange(filter.Run is null ? [] : ["SELECT MIN(seq), MAX(seq) FROM run_records WHERE run = @run"]);
        var (after, before) = (filter.AfterSeq ?? 0, filter.BeforeSeq ?? long.MaxValue);
        foreach (var span in spans)
        {
            var (first, last) = await connection.QuerySingleAsync<(long?, long?)>(span, parameters);
            (after, before) = (Math.Max(after, (first ?? 0) - 1), Math.Min(before, (last ?? 0) + 1));
        }

        return (Math.Min(after, before), before);
    }

    /// <summary>The database also finds the text in names, and in other fields.</summary>
    private async IAsyncEnumerable<StoredRecord> FindAsync(
        EventFilter window, IReadOnlyList<SearchTerm> terms, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        while (await events.ListAsync(window, cancellationToken) is [.., var last] candidates)
        {
            foreach (var record in candidates.Where(record => JsonNode.Parse(record.Body) is { } json && terms.All(term => term.IsIn(json))))
            {
                yield return record;
            }

            if (candidates.Count < window.Limit)
            {
                yield break;
            }

            window = (window.AfterSeq is null ? window with { BeforeSeq = last.Seq } : window with { AfterSeq = last.Seq })
                with
            { Limit = EventFilter.MaxLimit };
        }
    }
}
