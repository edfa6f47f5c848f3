using System.Buffers.Text;
using System.Text;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.GitHub;

/// <summary>A request of Git's smart HTTP protocol. A fetch is a POST too, so only the service that it names tells it from a push.</summary>
internal sealed class GitCall(Exchange exchange, string action, RuleGate rules) : ProtocolCall(exchange)
{
    public const string Fetch = "github.git.fetch";
    public const string Push = "github.git.push";

    private const string UploadPack = "git-upload-pack";

    /// <summary>Null for a request that is not Git's.</summary>
    public static string? ActionOf(Exchange exchange) => exchange.Flow.Attempt.Path switch
    {
        { HasDotSegments: true } => null,
        { Lenient: [_, _, "info", "refs"] } => exchange.Target.Query == $"?service={UploadPack}" ? Fetch : Push,
        { Lenient: [_, _, UploadPack] } => Fetch,
        { Lenient: [_, _, var service] } when service.Equals("git-receive-pack", StringComparison.OrdinalIgnoreCase) => Push,
        _ => null,
    };

    public override async ValueTask<Refusal?> JudgeAsync()
    {
        if (Exchange.JudgeAction(action) is { } denial)
        {
            return denial;
        }

        var path = Exchange.Flow.Attempt.Path!.Lenient;
        using var operation = new Operation(action)
            .Add("owner", path[0], Operation.Fixed)
            .Add("repo", path[1].EndsWith(".git", StringComparison.OrdinalIgnoreCase) ? path[1][..^".git".Length] : path[1], Operation.Fixed);

        if (action == Push && Exchange.Inspection.Forecast(operation, ["refs"]) is { ReadsUnknown: true } forecast)
        {
            try
            {
                await Exchange.LoadBodyAsync();
                operation.Add("refs", RefsIn(Exchange.Body.Bytes.Span).ToUtf8(), Operation.Fixed);
                operation.Unseen = Exchange.Body.Bytes;
            }
            catch (InvalidDataException error)
            {
                if (forecast.RequiresUnknown)
                {
                    return Refusal.Unreadable("push", error.Message);
                }

                operation.MarkIncomplete();
            }
        }

        return await rules.JudgeAsync(Exchange.Inspection, operation, Exchange.Ended);
    }

    /// <summary>Git shows the body of an error only if it is plain text.</summary>
    public override Task RefuseAsync(Refusal refusal) =>
        refusal.Reason == Reasons.AgentBlocked
            ? base.RefuseAsync(refusal)
            : RefusalWriter.WriteAsync(Exchange.Context, refusal, Exchange.TraceId, Encoding.UTF8.GetBytes($"{refusal.Message}\n"), "text/plain");

    /// <summary>A push starts with a line for each ref, "OLD NEW NAME", after four hex digits that give its length. 0000 ends them.</summary>
    public static JsonArray RefsIn(ReadOnlySpan<byte> push)
    {
        const int Digits = 4;

        var refs = new List<JsonNode?>();
        while (!push.IsEmpty && !push.StartsWith("0000"u8))
        {
            var hasLength = Utf8Parser.TryParse(push[..Math.Min(Digits, push.Length)], out int length, out var read, 'x') && read == Digits;
            var line = hasLength && length > Digits && length <= push.Length ? Encoding.UTF8.GetString(push[Digits..length]) : "";
            switch (line.Split('\0')[0].TrimEnd('\n').Split(' '))
            {
                case ["shallow", _]:
                    break;

                case [_, _, var name]:
                    refs.Add(name);
                    break;

                default:
                    throw new InvalidDataException("it does not start with a plain list of refs");
            }

            push = push[length..];
        }

        return [.. refs];
    }
}
