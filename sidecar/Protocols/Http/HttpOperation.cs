using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Every request is an <c>http.request</c>. It is judged first, so that what a protocol then decodes is what will be sent.</summary>
internal static class HttpOperation
{
    public const string Name = "http.request";

    private const int MaxExpected = 16;

    private static readonly JsonElement Nothing = JsonElement.Parse("{}");

    public static async ValueTask<Refusal?> JudgeAsync(Exchange exchange, SealedTest isSealed, RuleGate rules)
    {
        if (!exchange.Inspection.Forecast(Name, Direction.Request).MayMatch)
        {
            return null;
        }

        try
        {
            // A server may act on the method that a header names, so the rules get to see that one too.
            Refusal? refusal = null;
            foreach (var method in MethodOverride.Named(exchange).Prepend(exchange.Flow.Attempt.Method!))
            {
                refusal ??= await JudgeAsync(exchange, method, isSealed, rules);
            }

            return refusal;
        }
        catch (InvalidDataException error)
        {
            return exchange.Inspection.Rules.AnyEnforced ? Refusal.Unreadable(exchange.Body.IsLoaded ? "request" : "query", error.Message) : null;
        }
    }

    /// <summary>Judges a JSON message on a WebSocket as the body of a POST, and gives it back with its redactions.</summary>
    /// <exception cref="InvalidDataException">The message cannot be read, and no rule here needs it.</exception>
    public static async ValueTask<(ReadOnlyMemory<byte> Message, Refusal? Refusal)> JudgeMessageAsync(
        Exchange exchange, Inspection inspection, ReadOnlyMemory<byte> message, SealedTest isSealed, RuleGate rules, CancellationToken ended)
    {
        if (!inspection.Forecast(Name, Direction.Request).MayMatch)
        {
            return (message, null);
        }

        using var operation = Describe(exchange, "POST");
        try
        {
            using var json = new JsonBody(message);
            operation.Add("body", json.Root, mutations =>
            {
                message = Redact(json, mutations, isSealed) is { } edited ? edited : message;
                return true;
            });
            var refusal = await rules.JudgeAsync(inspection, operation, ended);
            return (message, refusal);
        }
        catch (InvalidDataException error) when (inspection.Forecast(operation, ["body"]).RequiresUnknown)
        {
            return (message, Refusal.Unreadable("message", error.Message));
        }
    }

    /// <summary>The field of a query or form in which a service takes the client's key.</summary>
    public static string? KeyField(Exchange exchange) => exchange.Connector switch
    {
        { Protocol: Protos.ConnectorProtocol.Gemini } => "key",
        { Name: "slack" } => "token",
        _ => null,
    };

    public static bool ReplaceQuery(Exchange exchange, byte[]? query)
    {
        if (query is not null)
        {
            exchange.EditQuery($"?{Encoding.UTF8.GetString(query)}");
        }

        return query is not null;
    }

    public static bool ReplaceBody(Exchange exchange, byte[]? body)
    {
        if (body is not null)
        {
            exchange.Body.Replace(body);
        }

        return body is not null;
    }

    private static async ValueTask<Refusal?> JudgeAsync(Exchange exchange, string method, SealedTest isSealed, RuleGate rules)
    {
        using var operation = Describe(exchange, method);
        JsonBody? json = null;
        if (!exchange.Body.Exists)
        {
            operation.Add("body", Nothing);
        }
        else if (exchange.Inspection.Forecast(operation, ["body"]) is { ReadsUnknown: true } forecast)
        {
            (json, var fault) = await TryAddBodyAsync(operation, exchange, isSealed);
            if (fault is not null && JsonLines.In(exchange.Body) is { } lines)
            {
                return await JudgeLinesAsync(exchange, method, lines, rules);
            }

            if (fault is not null && forecast.RequiresUnknown)
            {
                return Refusal.Unreadable("request", fault);
            }

            if (fault is not null)
            {
                operation.MarkIncomplete();
            }
            else
            {
                // As a param, a binary body has lost the bytes that are not text.
                operation.Unseen = exchange.Body.Bytes;
            }
        }

        var refusal = await rules.JudgeAsync(exchange.Inspection, operation, exchange.Ended);
        exchange.Inspection.NoteScanned(operation.ParamList.IsFreeOfSecrets("body") ? json : null);
        return refusal;
    }

    /// <summary>Each line is the body of a request of its own, as it is to a bulk API.</summary>
    private static async ValueTask<Refusal?> JudgeLinesAsync(Exchange exchange, string method, JsonLines lines, RuleGate rules)
    {
        foreach (var (index, line) in lines.All.Index())
        {
            using var json = new JsonBody(line);
            using var operation = Describe(exchange, method);
            operation.Unseen = exchange.Body.Bytes;
            operation.Add("body", json.Root, mutations => lines.Replace(index, Policy.Mutation.Apply(json.Source.Span, mutations)));
            if (await rules.JudgeAsync(exchange.Inspection, operation, exchange.Ended) is { } refusal)
            {
                return refusal;
            }
        }

        ReplaceBody(exchange, lines.Edited());
        return null;
    }

    private static Operation Describe(Exchange exchange, string method)
    {
        var operation = new Operation(Name) { CountsAlone = method != exchange.Flow.Attempt.Method && !exchange.IsUpgrade }
            .Add("method", method.ToUpperInvariant(), Operation.Fixed)
            .Add("host", exchange.Target.Destination.Host.Text, Operation.Fixed)
            .Add("path", exchange.Flow.Attempt.Path!.Resolved, Operation.Fixed);
        if (exchange.Target.Query.Length == 0)
        {
            return operation.Add("query", Nothing);
        }

        var fields = FormFields.OfQuery(exchange.Target.Query);
        exchange.Inspection.NoteExpected(ExpectedSecrets.InQuery(fields, exchange.Target.Query).Take(MaxExpected));
        var query = FormParams.Flat(fields, KeyField(exchange));
        return operation.Add("query", query.Root.ToUtf8(), mutations => ReplaceQuery(exchange, query.Rewrite(mutations)));
    }

    /// <summary>Gives the body if it is JSON, or the reason if it cannot be read.</summary>
    private static async ValueTask<(JsonBody? Json, string? Fault)> TryAddBodyAsync(Operation operation, Exchange exchange, SealedTest isSealed)
    {
        // Waiting for the end of a gRPC request would hang a call that streams both ways.
        if (RefusalWriter.IsGrpc(exchange.Context.Request))
        {
            return (null, "it is gRPC");
        }

        await exchange.LoadBodyAsync();
        try
        {
            return (AddBody(operation, exchange, isSealed), null);
        }
        catch (InvalidDataException error)
        {
            return (null, error.Message);
        }
    }

    /// <summary>Gives the body if it is JSON.</summary>
    private static JsonBody? AddBody(Operation operation, Exchange exchange, SealedTest isSealed)
    {
        var body = exchange.Body;
        var bytes = body.Bytes;
        if (bytes.IsEmpty)
        {
            operation.Add("body", Nothing);
        }
        else if (BodyTypes.IsJson(body.ContentType) || LooksLikeJson(bytes.Span))
        {
            var json = body.Json;
            NoteExpected(exchange, name => json.Root.Get(name).Text);
            operation.Add("body", json.Root, mutations => Redact(json, mutations, isSealed) is not { } edited || ReplaceBody(exchange, edited));
            return json;
        }
        else if (BodyTypes.IsUrlEncoded(body.ContentType) || BodyTypes.IsMultipart(body.ContentType))
        {
            var fields = BodyTypes.ReadForm(body);
            NoteExpected(exchange, name => fields.All.FirstOrDefault(field => field.Name == name)?.Value);
            var form = FormParams.Flat(fields, KeyField(exchange));
            operation.Add("body", form.Root.ToUtf8(), mutations => ReplaceBody(exchange, form.Rewrite(mutations)));
        }
        else
        {
            operation.Add("body", Encoding.UTF8.GetString(bytes.Span), mutations =>
                Utf8.IsValid(bytes.Span) && ReplaceBody(exchange, Encoding.UTF8.GetBytes(mutations[^1].Replaced)));
        }

        return null;
    }

    private static void NoteExpected(Exchange exchange, Func<string, string?> valueOf)
    {
        if (ExpectedSecrets.InBody(exchange, valueOf).ToArray() is [_, ..] values)
        {
            exchange.Inspection.NoteExpected(values);
        }
    }

    /// <summary>Null if every redaction is of a string that must not change.</summary>
    private static byte[]? Redact(JsonBody json, IReadOnlyList<Policy.Mutation> mutations, SealedTest isSealed)
    {
        var editable = mutations.Where(mutation => !isSealed(json.Root, mutation.Segments)).ToList();
        return editable.Count == 0 ? null : Policy.Mutation.Apply(json.Source.Span, editable);
    }

    /// <summary>Many servers read JSON whatever its type says, and <c>curl -d</c> calls it a form.</summary>
    private static bool LooksLikeJson(ReadOnlySpan<byte> bytes) =>
        bytes.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..] && JsonBody.IsWellFormed(bytes);
}
