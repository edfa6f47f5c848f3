namespace Rein.Operator.Kube;

/// <summary>An authenticated user, in the shape of Kubernetes' user info.</summary>
internal sealed record Caller(string Username)
{
    public string? Uid { get; init; }

    public IList<string>? Groups { get; init; }

    public IDictionary<string, IList<string>>? Extra { get; init; }
}
