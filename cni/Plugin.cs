using System.ComponentModel;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common.Pods;

namespace Rein.Cni;

/// <summary>What the plugin prints, if anything.</summary>
internal sealed record Reply(JsonNode? Body = null, bool IsError = false);

/// <summary>A chained CNI plugin. It installs the capture rules in the pods that the injector has marked, and passes all others on.</summary>
/// <param name="install">Installs the rules for a sidecar's UID, or throws.</param>
/// <param name="findFault">Says why the rules are not in place, if they are not.</param>
internal sealed class Plugin(Action<uint> install, Func<string?> findFault)
{
    /// <summary>Room for the 256 KiB of annotations that a pod may have, with every character escaped.</summary>
    private const int MaxConfigBytes = 4 * 1024 * 1024;

    // The specification's error codes. Those from 100 are a plugin's own.
    private const int InvalidVariables = 4;
    private const int Undecodable = 6;
    private const int InvalidConfig = 7;
    private const int NotCaptured = 100;

    private string _version = CniContract.Versions[^1];

    public Reply Handle(string? command, Stream input)
    {
        try
        {
            var config = Read(input);
            _version = config["cniVersion"]?.ToString() ?? _version;
            return command switch
            {
                "VERSION" => new Reply(Versions()),
                "ADD" => Add(config),
                "CHECK" => MarkOf(config) is not null && findFault() is { } fault ? Error(NotCaptured, fault) : new Reply(),

                // The rules go with the pod's network namespace.
                "DEL" or "GC" or "STATUS" => new Reply(),
                _ => Error(InvalidVariables, $"CNI_COMMAND is '{command}', which is no command of the CNI specification."),
            };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return Error(Undecodable, $"The network config cannot be read: {error.Message}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or Win32Exception)
        {
            return Error(NotCaptured, error.Message);
        }
    }

    private static JsonObject Read(Stream input)
    {
        var buffer = new byte[MaxConfigBytes + 1];
        var length = input.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        return length switch
        {
            0 => [],
            > MaxConfigBytes => throw new JsonException("It is larger than 4 MiB."),
            _ => JsonNode.Parse(buffer.AsSpan(0, length)) as JsonObject ?? throw new JsonException("It is not an object."),
        };
    }

    private static string? MarkOf(JsonObject config) =>
        config["runtimeConfig"]?[CniContract.AnnotationsCapability]?[CniContract.UidAnnotation]?.ToString();

    private JsonObject Versions() => new()
    {
        ["cniVersion"] = _version,
        ["supportedVersions"] = new JsonArray([.. CniContract.Versions.Select(version => JsonValue.Create(version))]),
    };

    private Reply Add(JsonObject config)
    {
        if (config["prevResult"] is not JsonObject result)
        {
            return Error(InvalidConfig, $"{CniContract.Plugin} must be chained after the plugin that gives pods their addresses.");
        }

        if (MarkOf(config) is { } mark)
        {
            if (!uint.TryParse(mark, NumberStyles.None, CultureInfo.InvariantCulture, out var uid) || uid == 0)
            {
                return Error(InvalidConfig, $"The pod's annotation {CniContract.UidAnnotation} is not a UID. Remove it; Rein sets it.");
            }

            install(uid);
        }

        result["cniVersion"] ??= _version;
        return new Reply(result);
    }

    private Reply Error(int code, string message) =>
        new(new JsonObject { ["cniVersion"] = _version, ["code"] = code, ["msg"] = message }, IsError: true);
}
