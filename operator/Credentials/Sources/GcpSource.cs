using Google.Api.Gax.Grpc;
using Google.Apis.Auth.OAuth2;
using Google.Apis.Auth.OAuth2.Responses;
using Google.Apis.Http;
using Google.Apis.Util;
using Google.Cloud.SecretManager.V1;
using Grpc.Core;
using Grpc.Net.Client;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Operator.Credentials.Sources;

/// <summary>A Google service account's access token, and the secrets in Secret Manager that it may read.</summary>
internal static class GcpSource
{
    private const string EveryApi = "https://www.googleapis.com/auth/cloud-platform";

    public static async Task<Fetched> FetchAsync(GcpSpec spec, Fetch fetch)
    {
        var token = await (spec.FederatedToken is null ? LogInAsync(spec, fetch) : FederateAsync(spec, fetch));
        return spec.Secret is null ? token : new Fetched(Fetch.Pick(await AccessAsync(spec, token.Value, fetch), spec.Field));
    }

    private static async Task<Fetched> LogInAsync(GcpSpec spec, Fetch fetch)
    {
        // Google's own loader also takes kinds of key that tell it to read a file, run a program or ask the metadata server.
        var key = Fetch.ParseObject((await fetch.ReadAsync(spec.ServiceAccountKey))!);
        if ((string?)key?["type"] != "service_account")
        {
            throw new FetchException("serviceAccountKey is not a JSON key of the type service_account.");
        }

        var account = new ServiceAccountCredential.Initializer((string?)key!["client_email"], (string?)key["token_uri"])
        {
            KeyId = (string?)key["private_key_id"],
            Scopes = spec.Scopes ?? [EveryApi],
            Clock = new StoppedClock(fetch.Started.UtcDateTime),
            HttpClientFactory = new Clients(fetch.Handler),
            DefaultExponentialBackOffPolicy = ExponentialBackOffPolicy.None,
        };
        var credential = new ServiceAccountCredential(account.FromPrivateKey((string?)key["private_key"]));
        return await TokenOfAsync(credential, fetch, "The key may be disabled, or the clock wrong.");
    }

    private static async Task<Fetched> FederateAsync(GcpSpec spec, Fetch fetch)
    {
        var subject = new FixedToken((await fetch.ReadAsync(spec.FederatedToken))!);
        var federation = new ProgrammaticExternalAccountCredential.Initializer(
            $"{spec.LoginUrlOf("sts")}/v1/token", $"//iam.googleapis.com/{spec.Provider}", "urn:ietf:params:oauth:token-type:jwt", subject)
        {
            ServiceAccountImpersonationUrl = spec.ServiceAccount is { } email
                ? $"{spec.LoginUrlOf("iamcredentials")}/v1/projects/-/serviceAccounts/{email}:generateAccessToken"
                : null,
            Scopes = spec.Scopes ?? [EveryApi],
            Clock = new StoppedClock(fetch.Started.UtcDateTime),
            HttpClientFactory = new Clients(fetch.Handler),
            DefaultExponentialBackOffPolicy = ExponentialBackOffPolicy.None,
        };
        return await TokenOfAsync(new ProgrammaticExternalAccountCredential(federation), fetch, "Check the provider, and the token's audience.");
    }

    private static async Task<Fetched> TokenOfAsync(ServiceCredential credential, Fetch fetch, string advice)
    {
        try
        {
            await credential.RequestAccessTokenAsync(fetch.Deadline);
            return new Fetched(credential.Token.AccessToken, fetch.Started.AddSeconds(credential.Token.ExpiresInSeconds!.Value));
        }
        catch (TokenResponseException error)
        {
            throw new FetchException($"Google answered {(int?)error.StatusCode} to the login. {advice}");
        }
    }

    private static async Task<string> AccessAsync(GcpSpec spec, string token, Fetch fetch)
    {
        var options = new Grpc.Net.Client.GrpcChannelOptions { HttpClient = fetch.Handler.CreateClient(), DisposeHttpClient = true };
        using var channel = GrpcChannel.ForAddress(spec.Endpoint, options);

        // These settings replace the SDK's retries, since renewal has a backoff of its own.
        var authorized = CallSettings.FromHeader("authorization", $"Bearer {token}");
        var settings = new SecretManagerServiceSettings { AccessSecretVersionSettings = authorized };
        var client = new SecretManagerServiceClientBuilder { CallInvoker = channel.CreateCallInvoker(), Settings = settings }.Build();
        var name = spec.Secret!.Split('/')[^2] == "versions" ? spec.Secret : $"{spec.Secret}/versions/latest";
        try
        {
            return (await client.AccessSecretVersionAsync(name, fetch.Deadline)).Payload.Data.ToStringUtf8();
        }
        catch (RpcException error) when (error.Status.DebugException is null && !fetch.Deadline.IsCancellationRequested)
        {
            // A version that is disabled or destroyed fails a precondition.
            var isGone = error.StatusCode is StatusCode.NotFound or StatusCode.FailedPrecondition;
            throw new FetchException($"Secret Manager answered {error.StatusCode} for {name}.") { IsWithdrawn = isGone };
        }
    }

    private sealed class Clients(SourceHandler handler) : HttpClientFactory
    {
        protected override HttpMessageHandler CreateHandler(CreateHttpClientArgs args) => handler;
    }

    private sealed class FixedToken(string token) : ProgrammaticExternalAccountCredential.ISubjectTokenProvider
    {
        public Task<string> GetSubjectTokenAsync(ProgrammaticExternalAccountCredential caller, CancellationToken taskCancellationToken) =>
            Task.FromResult(token);
    }

    private sealed record StoppedClock(DateTime UtcNow) : IClock
    {
        public DateTime Now => UtcNow.ToLocalTime();
    }
}
