using System.Collections.Concurrent;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>Remembers the model behind each deployment, which only its replies name.</summary>
internal sealed class Deployments
{
    /// <summary>Held for a deployment that has not answered yet. Only the "pro" models cost more.</summary>
    private const string StandIn = "gpt-4";

    private const int Capacity = 1024;

    private readonly ConcurrentDictionary<(string Agent, string Connector, string? Name), string> _models = new();

    /// <summary>Null where the deployment's own name has a price.</summary>
    public string? ModelToHold(Inspection inspection, ModelCall call) =>
        _models.GetValueOrDefault(KeyOf(inspection, call)) ?? (HasPrice(inspection, call, model: null) ? null : StandIn);

    /// <summary>Keeps the model that a reply has named only where the price goes by it.</summary>
    public Usage WithModel(Inspection inspection, ModelCall call, Usage usage)
    {
        if (!call.IsDeployment || usage == Usage.None)
        {
            return usage;
        }

        // Some replies name a model more loosely than the deployment does.
        var served = usage.Model is { } named && (HasPrice(inspection, call, named) || !HasPrice(inspection, call, model: null)) ? named : null;
        if (served is not null)
        {
            if (_models.Count >= Capacity)
            {
                _models.Clear();
            }

            _models[KeyOf(inspection, call)] = served;
        }

        return usage with { Model = served ?? _models.GetValueOrDefault(KeyOf(inspection, call)) };
    }

    private static bool HasPrice(Inspection inspection, ModelCall call, string? model) =>
        inspection.Config.Limits.Prices.CostOf(call, new Usage { Model = model }) is { IsEstimate: false };

    private static (string, string, string?) KeyOf(Inspection inspection, ModelCall call) => (inspection.Agent.Name, call.Connector, call.Model);
}
