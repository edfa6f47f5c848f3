using Rein.Protos;

namespace Rein.Common.Connectors;

/// <summary>
/// Model services that a Policy can allow by name, as if it had defined them. Unlike a built-in connector, one is read only once it is
/// allowed by that name, and a Policy's own connector of that name takes its place. So manifests that reach them otherwise keep their meaning.
/// </summary>
public static class CloudConnectors
{
    private const string AwsRegions = "us-east-1 us-east-2 us-west-1 us-west-2 af-south-1 ap-east-2 ap-northeast-1 ap-northeast-2 ap-northeast-3 "
        + "ap-south-1 ap-south-2 ap-southeast-1 ap-southeast-2 ap-southeast-3 ap-southeast-4 ap-southeast-5 ap-southeast-6 ap-southeast-7 "
        + "ca-central-1 ca-west-1 eu-central-1 eu-central-2 eu-north-1 eu-south-1 eu-south-2 eu-west-1 eu-west-2 eu-west-3 il-central-1 "
        + "me-central-1 me-south-1 mx-central-1 sa-east-1 us-gov-east-1 us-gov-west-1";

    private const string GoogleRegions = "us-central1 us-east1 us-east4 us-east5 us-south1 us-west1 us-west4 northamerica-northeast1 "
        + "southamerica-east1 europe-central2 europe-north1 europe-southwest1 europe-west1 europe-west2 europe-west3 europe-west4 europe-west6 "
        + "europe-west8 europe-west9 asia-east1 asia-east2 asia-northeast1 asia-northeast3 asia-south1 asia-southeast1 australia-southeast1 "
        + "me-central1 me-central2 me-west1";

    public static IReadOnlyList<BuiltInConnector> All { get; } =
    [
        new("groq", ConnectorProtocol.OpenAi, "GROQ_API_KEY", ["api.groq.com"]),
        new("cohere", ConnectorProtocol.Cohere, "CO_API_KEY", ["api.cohere.com", "api.cohere.ai"]),
        new("bedrock", ConnectorProtocol.Bedrock, "AWS_BEARER_TOKEN_BEDROCK", [.. In(AwsRegions, "bedrock-runtime.REGION.amazonaws.com")]),
        new(
            "vertex",
            ConnectorProtocol.Gemini,
            "GOOGLE_API_KEY",
            [
                "aiplatform.googleapis.com", .. In("us eu", "aiplatform.REGION.rep.googleapis.com"),
                .. In(GoogleRegions, "REGION-aiplatform.googleapis.com"),
            ]),
    ];

    public static BuiltInConnector? Named(string name) => All.FirstOrDefault(connector => connector.Name == name);

    /// <summary>Azure has no connector of this kind, since anybody can have a host there. Its SDKs need a placeholder all the same.</summary>
    public static BuiltInConnector? Keyed(string? service) =>
        service == ModelHosts.Azure ? new(service, ConnectorProtocol.OpenAi, "AZURE_OPENAI_API_KEY", []) : Named(service ?? "");

    private static IEnumerable<string> In(string regions, string host) => regions.Split(' ').Select(region => host.Replace("REGION", region));
}
