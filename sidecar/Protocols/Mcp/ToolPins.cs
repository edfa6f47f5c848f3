using System.Collections.Concurrent;
using System.Text.Json;
using Rein.Common.Connectors;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>Holds tools against their pins. It remembers how each was last listed, since a call names only the tool.</summary>
internal sealed class ToolPins
{
    /// <summary>Only pinned tools are remembered, so Policies bound its size.</summary>
    private readonly ConcurrentDictionary<(string Agent, string Connector, string Tool), ToolDigest> _listed = new();

    /// <summary>Takes note of a tool in a list, and gives the reason if it must be hidden.</summary>
    public Refusal? JudgeListed(Inspection inspection, string name, JsonElement tool)
    {
        if (PinsOf(inspection).Any(pin => pin.Tool == name))
        {
            _listed[(inspection.Agent.Name, inspection.Connector, name)] = DigestOf(tool);
        }

        return Judge(inspection, name);
    }

    /// <summary>A pinned tool that has not been listed here passes, since the agent cannot have read another description of it.</summary>
    public Refusal? Judge(Inspection inspection, string name)
    {
        if (PinsOf(inspection) is not [_, ..] pins)
        {
            return null;
        }

        var pin = pins.FirstOrDefault(each => each.Tool == name);
        var listed = _listed.GetValueOrDefault((inspection.Agent.Name, inspection.Connector, name));
        var change = (listed?.Description != pin?.Description, listed?.Schema != pin?.Schema) switch
        {
            _ when pin is null => "is not among its pins",
            _ when listed is null => null,
            (true, true) => "has changed its description and its schema since it was pinned",
            (true, false) => "has changed its description since it was pinned",
            (false, true) => "has changed its schema since it was pinned",
            _ => null,
        };
        var subject = $"Tool '{Recordable.Name(name)}' of connector '{inspection.Connector}'";
        return change is null ? null : new Refusal(Reasons.ToolChanged, $"{subject} {change}. Review it, and pin it again with rein pins.");
    }

    private static IReadOnlyList<ToolPin> PinsOf(Inspection inspection) =>
        (inspection.Carrier?.Connector ?? inspection.Config.Connectors.Named(inspection.Connector))?.Pins ?? [];

    /// <summary>Text that is no Unicode has no digest, and so matches no pin.</summary>
    private static ToolDigest DigestOf(JsonElement tool)
    {
        try
        {
            return ToolDigest.Of(tool);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            return new ToolDigest("", "");
        }
    }
}
