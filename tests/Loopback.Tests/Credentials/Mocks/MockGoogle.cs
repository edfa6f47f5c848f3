using System.Text.Json.Nodes;
using Google.Cloud.SecretManager.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Rein.Loopback.Tests.Credentials.Mocks;

/// <summary>Google's token endpoint, and Secret Manager over gRPC from Google's own service definition.</summary>
internal sealed class MockGoogle(TimeProvider time) : SecretManagerService.SecretManagerServiceBase
{
    public const string AccessToken = $"ya29.{Providers.Marker}";
    public const string Value = $"google-{Providers.Marker}-1";
    public const string Provider = "projects/1/locations/global/workloadIdentityPools/pool/providers/cluster";

    private const string Account = "agents@shop.iam.test";

    /// <summary>The scopes of the latest token.</summary>
    public string? Scopes { get; private set; }

    public static string KeyFile(string origin) => new JsonObject
    {
        ["type"] = "service_account",
        ["client_email"] = Account,
        ["private_key_id"] = $"root-{Providers.Marker}-id",
        ["private_key"] = Jwt.Pkcs8Pem,
        ["token_uri"] = $"{origin}/google/token",
    }.ToJsonString();

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGrpcService<MockGoogle>();
        routes.MapPost("/v1/token", async (HttpRequest request) =>
        {
            var form = await request.ReadFormAsync();
            Scopes = form["scope"];
            return form["subject_token"] == MockAws.WebIdentity && form["audience"] == $"//iam.googleapis.com/{Provider}"
                ? Results.Json(new { access_token = AccessToken, token_type = "Bearer", expires_in = 1800 })
                : Results.Json(new { error = "invalid_grant" }, statusCode: 400);
        });
        routes.MapPost("/google/token", async (HttpRequest request) =>
        {
            var form = await request.ReadFormAsync();
            var claims = Jwt.Verify(form["assertion"]!, time.GetUtcNow(), TimeSpan.FromHours(1));
            var isForUs = ((string?)claims?["iss"], (string?)claims?["aud"]) == (Account, "https://oauth2.googleapis.com/token");
            Scopes = (string?)claims?["scope"];
            return isForUs && form["grant_type"] == "urn:ietf:params:oauth:grant-type:jwt-bearer"
                ? Results.Json(new { access_token = AccessToken, token_type = "Bearer", expires_in = 3599 })
                : Results.Json(new { error = "invalid_grant" }, statusCode: 400);
        });
    }

    public override Task<AccessSecretVersionResponse> AccessSecretVersion(AccessSecretVersionRequest request, ServerCallContext context)
    {
        if (context.RequestHeaders.GetValue("authorization") != $"Bearer {AccessToken}"
            || Scopes?.EndsWith("/cloud-platform", StringComparison.Ordinal) != true)
        {
            throw new RpcException(new Status(StatusCode.Unauthenticated, "Refused"));
        }

        var data = request.Name switch
        {
            "projects/shop/secrets/app/versions/latest" => $"{Value}\n",
            "projects/shop/secrets/app/versions/1" => $$"""{"key": "{{Value}}"}""",
            _ => throw new RpcException(new Status(StatusCode.NotFound, "No such secret")),
        };
        return Task.FromResult(new AccessSecretVersionResponse { Name = request.Name, Payload = new() { Data = ByteString.CopyFromUtf8(data) } });
    }
}
