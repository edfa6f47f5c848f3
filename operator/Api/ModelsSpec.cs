using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record ModelsSpec
{
    [Description("Globs over the models that may be called, after overrides. Policies' lists add up, and a ClusterPolicy's always holds.")]
    public IReadOnlyList<string>? Allow { get; init; }

    [Description("Models to call in place of the ones that the agents ask for. The first that matches is used.")]
    public IReadOnlyList<ModelOverrideSpec> Override { get; init; } = [];

    [Description("Models to try, in order, when a provider answers 429 or 5xx or cannot be reached, before any of its reply has been sent.")]
    public IReadOnlyList<ModelOverrideSpec> Fallback { get; init; } = [];

    [Description("Newer list prices than the built-in ones, as rein prices prints them. At most 512 KiB.")]
    public string? PriceTable { get; init; }

    [Description("Prices that add to or replace the built-in ones. A ClusterPolicy's come first, and its budgets ignore those of Policies.")]
    public IReadOnlyList<PriceSpec> Prices { get; init; } = [];

    [Description("What a dollar budget does with a model that has no price: Deny, the default, or Estimate it as the dearest of its family.")]
    public UnpricedModels Unpriced { get; init; }
}

internal sealed record ModelOverrideSpec
{
    [Description("A glob over the model that is asked for.")]
    public string From { get; init; } = "";

    [Description("The model to call.")]
    public string To { get; init; } = "";

    [Description("Where to call it, by default at the same connector. It must speak the client's wire format, and be allowed.")]
    public string? Connector { get; init; }
}

internal enum DenialStyle
{
    Error,
    Completion,
    Feedback,
}

internal enum UnpricedModels
{
    Deny,
    Estimate,
}
