using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Calls;

/// <summary>A model call that is about to be sent.</summary>
/// <param name="Connector">The provider.</param>
/// <param name="Model">After any override. Null if the request could not be read.</param>
/// <param name="RequestedModel">As the client named it.</param>
/// <param name="EstimatedInputTokens">A quarter of the bytes of its text and tool definitions, and 1,000 for each image or file.</param>
internal sealed record ModelCall(string Connector, string? Model, string? RequestedModel, long EstimatedInputTokens)
{
    /// <summary>The request's cap on each choice, if it has one.</summary>
    public long? MaxOutputTokens { get; init; }

    /// <summary>False for an embedding, which is charged for its input alone.</summary>
    public bool HasOutput { get; init; } = true;

    public long Choices { get; init; } = 1;

    /// <summary>Whether the request has a field in which a budget can lower its cap.</summary>
    public bool CanBeCapped { get; init; }

    /// <summary>Whose prices apply, where the connector's name does not say it.</summary>
    public string? Market { get; init; }

    /// <summary>Set if it goes to one region of a cloud that also serves the model globally, for less.</summary>
    public bool IsRegional { get; init; }

    /// <summary>Set if the model searches for each call, which its reply does not say.</summary>
    public bool AlwaysSearches { get; init; }

    /// <summary>The model behind its tool for making images, if it has one.</summary>
    public string? ImageModel { get; init; }

    /// <summary>Set if the name is a deployment's, so that only a reply says which model it is.</summary>
    public bool IsDeployment { get; init; }

    /// <summary>What it asks for beside text: a service tier, searches, images and the like.</summary>
    public Usage? Extras { get; init; }

    /// <summary>Further calls that it may be billed for: the provider's fallbacks, or the rest of a batch.</summary>
    public IReadOnlyList<ModelCall>? Others { get; init; }
}

/// <summary>Leave to send a model call.</summary>
internal sealed record Ticket(Action<Usage> OnSettled) : Verdict
{
    private int _settled;

    /// <summary>Set if the call fits its budgets only with this cap on each choice.</summary>
    public long? OutputCap { get; init; }

    /// <summary>Every path by which a call can end comes here. Only the first counts.</summary>
    public void Settle(Usage usage)
    {
        if (Interlocked.Exchange(ref _settled, 1) == 0)
        {
            OnSettled(usage);
        }
    }
}
