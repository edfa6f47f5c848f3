using System.Text.Json;

namespace Rein.Sidecar.Protocols.Llm;

internal enum LlmPurpose
{
    Generate,
    Embed,

    /// <summary>Sends a prompt, and runs no model.</summary>
    CountTokens,

    /// <summary>Fetches a stored or background reply.</summary>
    Retrieve,

    ListModels,

    /// <summary>A WebSocket that carries many turns.</summary>
    Converse,
}

/// <summary>What a request to a model provider is for, and its format.</summary>
internal sealed record LlmEndpoint(LlmPurpose Purpose, LlmFormat Format)
{
    /// <summary>The path segment that names the model, as at Gemini and Azure.</summary>
    public int? ModelSegment { get; init; }

    /// <summary>How many segments the name takes. An ARN has a slash in it.</summary>
    public int ModelSegments { get; init; } = 1;

    /// <summary>Set if that name is a deployment's, which says nothing of its model.</summary>
    public bool IsDeployment { get; init; }

    /// <summary>Set where the body is in the model's own format. <see cref="Format"/> then only says what is around it.</summary>
    public Func<JsonElement, LlmFormat>? FormatOfBody { get; init; }

    /// <summary>Set where the path asks for a stream.</summary>
    public bool Streams { get; init; }
}
