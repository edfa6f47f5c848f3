using System.Text.Json;
using System.Text.Json.Serialization;

namespace Rein.Operator.Api;

/// <summary>How resources map to JSON.</summary>
internal static class ResourceJson
{
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter() },
    };
}
