using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Http;

internal enum ReplyFraming
{
    Whole,
    ServerSentEvents,
    JsonArray,
    JsonLines,
    AwsEvents,

    /// <summary>AWS's events, each of which holds a model's own event in base64.</summary>
    AwsChunks,
}

internal static class ReplyFramings
{
    public const string AwsEventStream = "application/vnd.amazon.eventstream";

    public static EventReader ReaderOf(this ReplyFraming framing, Stream decoded, int limit, bool isStrict) => framing switch
    {
        ReplyFraming.JsonArray => new JsonArrayReader(decoded, limit, isStrict),
        ReplyFraming.JsonLines => new JsonLineReader(decoded, limit, isStrict),
        ReplyFraming.AwsEvents or ReplyFraming.AwsChunks => new AwsEventReader(decoded, limit, isStrict, framing == ReplyFraming.AwsChunks),
        _ => new SseReader(decoded, limit, isStrict),
    };

    /// <summary>A stream that is all Rein's own, with its content type.</summary>
    public static (byte[] Body, string ContentType) Write(this ReplyFraming framing, IEnumerable<NewEvent> events)
    {
        using var reader = framing.ReaderOf(Stream.Null, limit: 0, isStrict: true);
        var type = framing switch
        {
            ReplyFraming.JsonArray => "application/json",
            ReplyFraming.JsonLines => "application/x-ndjson",
            ReplyFraming.AwsEvents or ReplyFraming.AwsChunks => AwsEventStream,
            _ => "text/event-stream",
        };
        return (reader.FrameEnding(events, last: null), type);
    }
}
