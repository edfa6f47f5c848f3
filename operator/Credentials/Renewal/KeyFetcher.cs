using Grpc.Core;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Sources;

namespace Rein.Operator.Credentials.Renewal;

/// <summary>Gets a Credential's value from its source, once. Whatever goes wrong comes out as a <see cref="FetchException"/>.</summary>
internal sealed class KeyFetcher(OAuthSource oauth, IOnDemandInputs onDemand, AllowedEndpoints allowed, SourceHandler handler, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    /// <summary>A person may have to unlock a password manager.</summary>
    private static readonly TimeSpan CommandPatience = TimeSpan.FromMinutes(2);

    public Task<Fetched> FetchAsync(Resource<CredentialSpec> credential, SourceReading reading, CancellationToken cancellationToken)
    {
        var source = credential.Spec.Source;
        Task<Fetched> FromSourceAsync(Fetch fetch) => source.Remote() switch
        {
            OAuthSpec spec => oauth.FetchAsync(spec, fetch),
            GitHubAppSpec spec => GitHubAppSource.FetchAsync(spec, fetch),
            AwsSpec spec => AwsSource.FetchAsync(spec, fetch),
            GcpSpec spec => GcpSource.FetchAsync(spec, fetch),
            AzureSpec spec => AzureSource.FetchAsync(spec, fetch),
            VaultSpec spec => VaultSource.FetchAsync(spec, fetch),
            _ => fetch.MakeAsync(source),
        };

        // A refresh that is under way runs to its end, because its answer may hold the only valid refresh token.
        return RunAsync(credential, reading, FromSourceAsync, source.Oauth?.RefreshToken is null ? cancellationToken : CancellationToken.None);
    }

    public Task<Fetched> ExchangeAsync(Resource<CredentialSpec> credential, SourceReading reading, string subject, CancellationToken stop) =>
        RunAsync(credential, reading, fetch => OAuthSource.ExchangeAsync(credential.Spec.Source.TokenExchange!, subject, fetch), stop);

    /// <summary>SDKs wrap what our handler throws.</summary>
    private static FetchException? FindOurs(Exception? error) => error switch
    {
        null => null,
        FetchException ours => ours,
        RpcException { Status.DebugException: { } cause } => FindOurs(cause),
        _ => FindOurs(error.InnerException),
    };

    private async Task<Fetched> RunAsync(
        Resource<CredentialSpec> credential,
        SourceReading reading,
        Func<Fetch, Task<Fetched>> fromSource,
        CancellationToken cancellationToken)
    {
        var source = credential.Spec.Source;
        foreach (var (_, url) in source.Remote()?.Endpoints() ?? [])
        {
            allowed.Demand(new Uri(url));
        }

        var patience = source.Inputs().Any(input => input.Source.Command is not null) ? CommandPatience : Patience;
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(patience);
        try
        {
            var fetch = new Fetch(credential.Meta.Namespace, reading, onDemand, handler, deadline.Token) { Started = time.GetUtcNow() };
            return Checked(await fromSource(fetch), fetch.Started);
        }
        catch (Exception error)
        {
            cancellationToken.ThrowIfCancellationRequested();

            // Any other exception's own text can quote a secret, or an answer that holds one.
            throw FindOurs(error) ?? new FetchException(deadline.IsCancellationRequested
                ? $"it gave no answer within {patience.TotalSeconds:0} s."
                : $"its answer, or a secret that it logs in with, is not in the expected form ({error.GetType().Name}).");
        }
    }

    private static Fetched Checked(Fetched fetched, DateTimeOffset started)
    {
        var key = KeyText.Normalise(fetched.Value);
        if (KeyText.FaultIn(key) is { } fault)
        {
            throw new FetchException(fault);
        }

        return fetched.ExpiresAt <= started
            ? throw new FetchException("it gave a value that has already expired. Check both clocks.")
            : fetched with { Value = key };
    }
}
