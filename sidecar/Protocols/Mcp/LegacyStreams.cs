using System.Collections.Concurrent;
using System.Threading.Channels;
using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>
/// The open streams of servers that use the legacy SSE transport, each under the endpoint that it named. Their clients ignore the
/// answer to a POST, so a refusal has to go down the stream.
/// </summary>
internal sealed class LegacyStreams
{
    private readonly ConcurrentDictionary<SessionKey, ChannelWriter<NewEvent>> _open = new();

    public void Add(SessionKey endpoint, ChannelWriter<NewEvent> stream) => _open[endpoint] = stream;

    public void Remove(SessionKey endpoint, ChannelWriter<NewEvent> stream) => _open.TryRemove(KeyValuePair.Create(endpoint, stream));

    public ChannelWriter<NewEvent>? Find(SessionKey endpoint) => _open.GetValueOrDefault(endpoint);
}
