using System.Text;
using Microsoft.Extensions.Primitives;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Config;

/// <summary>What an agent's Policies ask of its records.</summary>
internal sealed class AuditPolicy
{
    private readonly string[] _captured;

    public AuditPolicy(AgentConfig config)
    {
        RequiredBy = config.Policies.FirstOrDefault(policy => policy is { Audit: false, AuditSettings.Required: true })?.Name;

        RecordsArguments = config.Policies.Any(policy => policy.AuditSettings?.Arguments == true);

        // A header that a Credential fills may hold the client's own key, and is never touched.
        var keyHeaders = config.Credentials.Select(credential => credential.Header?.Name.ToLowerInvariant() ?? "");
        var wanted = config.Policies.SelectMany(policy => policy.AuditSettings?.CaptureHeaders ?? []);
        _captured = [.. wanted.Select(name => name.ToLowerInvariant()).Except(keyHeaders)];
    }

    /// <summary>The first Policy that would rather stop traffic than lose a record.</summary>
    public string? RequiredBy { get; }

    public bool RecordsArguments { get; }

    /// <summary>Removes the captured headers from a request and gives their values, or null if it has none of them.</summary>
    public Dictionary<string, string>? Capture(IDictionary<string, StringValues> headers)
    {
        Dictionary<string, string>? values = null;
        foreach (var name in _captured)
        {
            if (headers.Remove(name, out var value))
            {
                // The server reads each byte as one character, so that it can pass them on unchanged.
                (values ??= [])[name] = Recordable.Text(Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(value.ToString())));
            }
        }

        return values;
    }
}
