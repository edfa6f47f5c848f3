using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Bedrock;

/// <summary>Bedrock's own count of the tokens of an InvokeModel call, which it gives whatever the model's format.</summary>
internal static class InvocationMetrics
{
    /// <summary>It is added to the last chunk of a stream.</summary>
    public const string Field = "amazon-bedrock-invocationMetrics";

    public static void Read(IHeaderDictionary headers, TokenTally tally)
    {
        long? Count(string name) => uint.TryParse(headers[$"x-amzn-bedrock-{name}-token-count"], out var count) ? count : null;

        Note(Count("input"), Count("output"), tally);
    }

    public static void Read(JsonElement chunk, TokenTally tally) =>
        Note(chunk.Get(Field).Get("inputTokenCount").Count, chunk.Get(Field).Get("outputTokenCount").Count, tally);

    private static void Note(long? input, long? output, TokenTally tally)
    {
        if (input is not null && !tally.IsFinal)
        {
            (tally.UncachedInput, tally.Output, tally.IsFinal) = (input, output ?? 0, true);
        }
    }
}
