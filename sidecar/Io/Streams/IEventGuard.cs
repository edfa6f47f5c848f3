using System.Threading.Channels;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Io.Streams;

/// <summary>Decides what of a reply goes on to the agent, and when. It does no I/O itself.</summary>
internal interface IEventGuard
{
    /// <summary>Whether a rule could stop or change the reply, so that what cannot be read must be refused.</summary>
    bool IsStrict { get; }

    /// <summary>Whether it has events that it is not ready to let go.</summary>
    bool IsHolding { get; }

    /// <summary>Whether it would learn something from the events that follow a refusal. None of those is sent.</summary>
    bool WantsRest { get; }

    /// <summary>Bytes that this protocol's clients ignore.</summary>
    ReadOnlyMemory<byte> KeepAlive { get; }

    /// <summary>Events that other requests add to this stream.</summary>
    Channel<NewEvent>? Inbox => null;

    /// <summary>Takes an event, or null at the end of the reply, and adds to the output all that may now be sent.</summary>
    ValueTask<Refusal?> PassAsync(StreamEvent? next, List<StreamEvent> output, CancellationToken cancellationToken);

    /// <summary>The events that end the stream with a refusal.</summary>
    IEnumerable<NewEvent> EndWith(Refusal refusal);
}
