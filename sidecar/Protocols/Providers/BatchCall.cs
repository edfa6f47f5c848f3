using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>One of the requests that make up a batch: the upload of its file, its start, or a request for how it stands.</summary>
internal sealed class BatchCall(Exchange exchange, ActionMatch match, ModelApi api, BatchFiles files, Jobs jobs)
{
    /// <summary>A batch with more models than this is not counted.</summary>
    private const int MaxModels = 32;

    private readonly Dictionary<string, Usage> _used = [];

    /// <summary>The size of the lines that were read in an upload, without and with their line breaks.</summary>
    private (long Least, long Most) _fileSize;

    /// <summary>For each model, its calls as one. Null if they are not all known.</summary>
    public List<ModelCall>? Calls { get; private set; }

    public bool ReadsReply => match.Models != ModelUse.Upload || Calls is not null;

    private Inspection Inspection => exchange.Inspection;

    /// <summary>Null for a request that has nothing to do with batches.</summary>
    public static async ValueTask<BatchCall?> ReadAsync(Exchange exchange, ActionMatch match, ModelApi api, BatchFiles files, Jobs jobs)
    {
        // An upload is worth reading only if its batch would otherwise be refused.
        var config = exchange.Inspection.Config;
        var isGoverned = config.Models.Restricts || config.Limits.Budgets is not [];
        if (match.Models is not (ModelUse.Batch or ModelUse.BatchNews or ModelUse.BatchResults) && !(match.Models == ModelUse.Upload && isGoverned))
        {
            return null;
        }

        var call = new BatchCall(exchange, match, api, files, jobs);
        await exchange.LoadBodyAsync();
        try
        {
            call.Calls = match.Models == ModelUse.Upload ? Sum(call.InFile()) : match.Models == ModelUse.Batch ? call.InBatch() : null;
        }
        catch (InvalidDataException)
        {
            // Its calls are then not known.
        }

        return call;
    }

    public ReplyWatcher Watch(TokenTally tally) => match.Models switch
    {
        ModelUse.Upload => new(NoteFile),
        ModelUse.Batch => new(reply => tally.JobId = (reply.Get("id").Or(reply.Get("name")).Text ?? "").Split('/')[^1] is [_, ..] id ? id : null),
        _ => new(NoteNews) { OnEnd = Finish },
    };

    private static List<ModelCall>? Sum(IEnumerable<ModelCall> calls)
    {
        var sums = calls.AggregateBy(call => call.Model ?? "", default(ModelCall), Add).Select(sum => sum.Value!).ToList();
        return sums.Count is > 0 and <= MaxModels && sums.TrueForAll(call => call.Model is not null) ? sums : null;
    }

    private static ModelCall Add(ModelCall? sum, ModelCall call) =>
        new(call.Connector, call.Model, call.Model, (sum?.EstimatedInputTokens ?? 0) + call.EstimatedInputTokens)
        {
            MaxOutputTokens = (sum?.MaxOutputTokens ?? 0) + WorstCase.MostOutput(call),
            HasOutput = call.HasOutput,
            Extras = new Usage { Tier = ServiceTiers.Batch, Calls = (sum?.Extras!.Calls ?? 0) + 1 },
        };

    private List<ModelCall>? InBatch()
    {
        var batch = exchange.Body.Json.Root;
        var inPath = match.Captures.Find(capture => capture.Key == "model").Value;
        return files.Find(Inspection, batch.Get("input_file_id").Text)
            ?? Sum(api.InBatch(batch).SelectMany(body => CallsOf(api.Format, body, inPath)));
    }

    /// <summary>The lines are looked for in the whole form. The size that the provider reports shows whether they were the file.</summary>
    private IEnumerable<ModelCall> InFile()
    {
        for (var rest = exchange.Body.Bytes; !rest.IsEmpty;)
        {
            var line = rest[..(rest.Span.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : rest.Length)];
            rest = rest[line.Length..];
            if (!line.Span.Contains((byte)'{'))
            {
                continue;
            }

            using var json = new JsonBody(line);
            var (endpoint, body) = api.InBatchFile(json.Root);
            _fileSize = (_fileSize.Least + line.Span.TrimEnd("\r\n"u8).Length, _fileSize.Most + line.Length + 1);
            foreach (var call in CallsOf(endpoint?.Format ?? throw new InvalidDataException("it is no model call"), body, model: null))
            {
                yield return call with { HasOutput = endpoint.Purpose == LlmPurpose.Generate };
            }
        }
    }

    /// <summary>Any other model that a request names is taken to run too.</summary>
    private IEnumerable<ModelCall> CallsOf(LlmFormat format, JsonElement body, string? model)
    {
        var prompt = new Prompt();
        format.ReadPrompt(body, prompt);
        return prompt.Fallbacks.Prepend(model ?? prompt.Model.Text).Select(each => prompt.ToCall(Inspection.Connector, each, each));
    }

    private void NoteFile(JsonElement reply)
    {
        if (reply.Get("id").Text is { } id && reply.Get("bytes").Count is { } size && size >= _fileSize.Least && size <= _fileSize.Most)
        {
            files.Add(Inspection, id, Calls!);
        }
    }

    private void NoteNews(JsonElement json)
    {
        var news = api.ReadBatch(json);
        foreach (var reply in news.Replies)
        {
            var tally = new TokenTally(estimatedInput: 0) { IsFinal = true };
            var model = reply.Get("model").Text is { } named && _used.Count < MaxModels ? Recordable.Name(named) : "";
            if (api.Format.ReadUsage(reply, tally))
            {
                var before = _used.GetValueOrDefault(model, Usage.None);
                _used[model] = Usage.ByModel([before, tally.ToUsage()]) with
                {
                    Parts = null,
                    Model = model is "" ? null : model,
                    Tier = ServiceTiers.Batch,
                    Calls = (before.Calls ?? 0) + (news.Calls ?? 1),
                };
            }
        }

        if (news.IsOver)
        {
            Finish();
        }
    }

    private void Finish() => jobs.Finish(Inspection, match.Captures.Find(capture => capture.Key == "id").Value, Usage.ByModel([.. _used.Values]));
}
