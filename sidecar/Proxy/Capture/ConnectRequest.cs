using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using Rein.Common.Runs;
using Rein.Sidecar.Proxy.Routing;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>The head of a CONNECT request. We read it ourselves, because Kestrel cannot hand a connection back as a tunnel.</summary>
/// <param name="Authority">The target, as it was sent. Empty if the head is malformed or too large.</param>
/// <param name="AgentId">The <c>x-agent-id</c> header.</param>
/// <param name="User">The proxy user name.</param>
internal sealed record ConnectRequest(string Authority, string? AgentId = null, string? User = null)
{
    public const int MaxHeadBytes = 32 * 1024;

    public string? Run { get; private init; }

    public bool IsTooLarge { get; private init; }

    private static ReadOnlySpan<byte> Method => "CONNECT "u8;

    /// <summary>Consumes a CONNECT head. For any other request it gives null and consumes nothing.</summary>
    public static async ValueTask<ConnectRequest?> ReadAsync(PipeReader input, CancellationToken cancellationToken)
    {
        while (true)
        {
            var result = await input.ReadAsync(cancellationToken);
            var buffer = result.Buffer;
            if (!Method.StartsWith(buffer.Slice(0, Math.Min(buffer.Length, Method.Length)).ToArray()))
            {
                input.AdvanceTo(buffer.Start, buffer.Start);
                return null;
            }

            var reader = new SequenceReader<byte>(buffer.Slice(0, Math.Min(buffer.Length, MaxHeadBytes)));
            if (reader.TryReadTo(out ReadOnlySequence<byte> head, "\r\n\r\n"u8))
            {
                var request = Parse(Encoding.Latin1.GetString(head));
                input.AdvanceTo(reader.Position);
                return request;
            }

            input.AdvanceTo(buffer.Start, buffer.End);
            if (result.IsCompleted || buffer.Length >= MaxHeadBytes)
            {
                return buffer.IsEmpty ? null : new ConnectRequest("") { IsTooLarge = buffer.Length >= MaxHeadBytes };
            }
        }
    }

    private static ConnectRequest Parse(string head)
    {
        var lines = head.Split("\r\n");
        var authority = lines[0].Split(' ') is [_, var target, "HTTP/1.1" or "HTTP/1.0"] ? target : "";
        return new ConnectRequest(authority, Header(lines, Router.AgentHeader), ProxyUser.From(Header(lines, "proxy-authorization")))
        {
            Run = Header(lines, RunNames.Header),
        };
    }

    private static string? Header(string[] lines, string name) =>
        Array.Find(lines, line => line.StartsWith($"{name}:", StringComparison.OrdinalIgnoreCase))?[(name.Length + 1)..].Trim();
}
