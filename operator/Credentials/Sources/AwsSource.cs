using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using Amazon.Runtime;
using Amazon.SecurityToken;
using Amazon.SecurityToken.Model;
using Amazon.SimpleSystemsManagement;
using Amazon.SimpleSystemsManagement.Model;
using Rein.Common.Aws;
using Rein.Operator.Api;
using Rein.Operator.Credentials.Fetching;
using RoleKeys = Amazon.SecurityToken.Model.Credentials;

namespace Rein.Operator.Credentials.Sources;

/// <summary>
/// Secrets Manager, SSM and STS. Every client is given its keys, region and address, so the SDK never looks for the operator's
/// own in variables, profiles or the metadata service.
/// </summary>
internal sealed class AwsSource(AwsSpec spec, Fetch fetch)
{
    private const int MaxSessionName = 64;
    private const int MaxErrorCode = 48;

    /// <summary>Tells CloudTrail which namespace it was.</summary>
    private string SessionName => string.Concat($"rein-{fetch.Namespace}".Take(MaxSessionName));

    public static async Task<Fetched> FetchAsync(AwsSpec spec, Fetch fetch)
    {
        try
        {
            return await new AwsSource(spec, fetch).FetchAsync();
        }
        catch (AmazonServiceException error) when (error.StatusCode != 0)
        {
            throw Refused((int)error.StatusCode, error.ErrorCode);
        }
    }

    /// <summary>Gives the error's name and not its message, which for a bad signature quotes the request.</summary>
    private static FetchException Refused(int status, string? code)
    {
        var name = code is { Length: > 0 and <= MaxErrorCode } && code.All(char.IsAsciiLetter) ? code : $"{status}";
        return name is "ResourceNotFoundException" or "ParameterNotFound"
            ? new FetchException($"AWS answered {name}. Check the name and the region.") { IsWithdrawn = true }
            : new FetchException($"AWS answered {name}.");
    }

    private static AWSCredentials ForSdk(AwsKeys keys) => keys.SessionToken is null
        ? new BasicAWSCredentials(keys.AccessKeyId, keys.SecretAccessKey)
        : new SessionAWSCredentials(keys.AccessKeyId, keys.SecretAccessKey, keys.SessionToken);

    private static AwsKeys FromSdk(RoleKeys keys) =>
        new(keys.AccessKeyId, keys.SecretAccessKey, keys.SessionToken) { Expiration = keys.Expiration?.ToUniversalTime() };

    private async Task<Fetched> FetchAsync()
    {
        var keys = await LogInAsync();
        if (spec.GivesKeys())
        {
            return new Fetched(keys.ToJson(), keys.Expiration);
        }

        return new Fetched(Fetch.Pick(spec.SecretId is null ? await GetParameterAsync(keys) : await GetSecretAsync(keys), spec.Field));
    }

    private async Task<AwsKeys> LogInAsync()
    {
        if (await fetch.ReadAsync(spec.WebIdentityToken) is { } token)
        {
            using var open = new AmazonSecurityTokenServiceClient(new AnonymousAWSCredentials(), Config<AmazonSecurityTokenServiceConfig>("sts"));
            var login = new AssumeRoleWithWebIdentityRequest { RoleArn = spec.RoleArn, RoleSessionName = SessionName, WebIdentityToken = token };
            return FromSdk((await open.AssumeRoleWithWebIdentityAsync(login, fetch.Deadline)).Credentials);
        }

        var (id, secret) = (await fetch.ReadAsync(spec.AccessKeyId), await fetch.ReadAsync(spec.SecretAccessKey));
        var keys = new AwsKeys(id!, secret!, await fetch.ReadAsync(spec.SessionToken));
        if (spec.RoleArn is null)
        {
            return keys;
        }

        using var sts = new AmazonSecurityTokenServiceClient(ForSdk(keys), Config<AmazonSecurityTokenServiceConfig>("sts"));
        var request = new AssumeRoleRequest { RoleArn = spec.RoleArn, RoleSessionName = SessionName, ExternalId = spec.ExternalId };
        return FromSdk((await sts.AssumeRoleAsync(request, fetch.Deadline)).Credentials);
    }

    private async Task<string> GetParameterAsync(AwsKeys keys)
    {
        using var ssm = new AmazonSimpleSystemsManagementClient(ForSdk(keys), Config<AmazonSimpleSystemsManagementConfig>("ssm"));
        var answer = await ssm.GetParameterAsync(new GetParameterRequest { Name = spec.Parameter, WithDecryption = true }, fetch.Deadline);
        return answer.Parameter.Value;
    }

    /// <summary>AWSSDK.SecretsManager is not in our NuGet feed, so this one call is made with the sidecar's signer.</summary>
    private async Task<string> GetSecretAsync(AwsKeys keys)
    {
        const string Service = "secretsmanager";
        var payload = Encoding.UTF8.GetBytes(new JsonObject { ["SecretId"] = spec.SecretId }.ToJsonString());
        using var request = new HttpRequestMessage(HttpMethod.Post, spec.UrlOf(Service))
        {
            Headers = { { "X-Amz-Target", $"{Service}.GetSecretValue" } },
            Content = new ByteArrayContent(payload) { Headers = { ContentType = new MediaTypeHeaderValue("application/x-amz-json-1.1") } },
        };
        new AwsSigner(keys, spec.Region, Service).Sign(request, AwsSigner.Hash(payload), fetch.Started);

        var (status, body) = await fetch.SendAsync(request);
        return (status, ((string?)body["__type"])?.Split('#')[^1]) switch
        {
            (200, _) => (string?)body["SecretString"] ?? Encoding.UTF8.GetString(Convert.FromBase64String((string)body["SecretBinary"]!)),

            // What AWS answers during the recovery window that follows a deletion.
            (_, "InvalidRequestException") => throw new FetchException("the secret is scheduled for deletion.") { IsWithdrawn = true },
            var (_, code) => throw Refused(status, code),
        };
    }

    private TConfig Config<TConfig>(string service)
        where TConfig : ClientConfig, new() => new()
        {
            ServiceURL = spec.UrlOf(service),
            AuthenticationRegion = spec.Region,
            DefaultConfigurationMode = DefaultConfigurationMode.Standard,
            HttpClientFactory = new Clients(fetch.Handler),
            MaxErrorRetry = 0,
        };

    private sealed class Clients(SourceHandler handler) : HttpClientFactory
    {
        public override HttpClient CreateHttpClient(IClientConfig clientConfig) => handler.CreateClient();

        public override bool UseSDKHttpClientCaching(IClientConfig clientConfig) => false;
    }
}
