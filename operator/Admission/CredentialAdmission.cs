using System.Net;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Kube;
using Rein.Operator.Xds;
using Rein.Policy.Documents;

namespace Rein.Operator.Admission;

/// <summary>Keeps a Credential's author from getting, through the operator, at a secret or an address that is not theirs.</summary>
internal sealed class CredentialAdmission(Distributor distributor, SecretAccess access, AllowedEndpoints endpoints, KubeApi api)
{
    /// <summary>Any change to the spec is checked, since new hosts or agents would hand the key to someone else.</summary>
    public async Task<AdmissionResult> ValidateAsync(
        Resource<CredentialSpec> credential,
        AdmissionRequest request,
        CancellationToken cancellationToken)
    {
        var source = credential.Spec.Source;
        var denials = await Task.WhenAll(source.Inputs().Select(input => FindDenialAsync(input, request, cancellationToken)));
        List<Problem> refusals = [.. denials.OfType<Problem>(), .. ForbiddenEndpoints(source)];
        if (refusals.Count > 0)
        {
            return new(refusals);
        }

        // A new Credential may come before its Secret. One that works must not be pointed at nothing.
        var catalog = distributor.Catalog;
        var missing = await FindMissingAsync(credential, cancellationToken);
        var works = request.OldObject is not null && catalog.Works(credential.Key);
        Problem?[] problems =
        [
            missing is null || works ? missing : missing with { Severity = Severity.Warning },
            CredentialConflicts.Find(credential, catalog),

            // Its Policy may be applied after it.
            CredentialTarget.Check(credential, catalog) is { } lost ? lost with { Severity = Severity.Warning } : null,
        ];
        return new([.. credential.Problems, .. problems.OfType<Problem>()]);
    }

    private IEnumerable<Problem> ForbiddenEndpoints(CredentialSource source) =>
        from endpoint in source.Remote()?.Endpoints() ?? []
        let refusal = endpoints.Refusal(new Uri(endpoint.Url))
        where refusal is not null
        select new Problem($"{source.KindPath()}.{endpoint.Field}", refusal);

    private async Task<Problem?> FindDenialAsync(SourceInput input, AdmissionRequest request, CancellationToken cancellationToken)
    {
        if (input.Source.SecretKeyRef is { Name: var secret })
        {
            var message = $"you may not read Secret '{secret}', so you may not hand it to an agent. Ask for get on that Secret.";
            var mayRead = await access.MayReadAsync(request.User, new ObjectKey(request.Namespace, secret), cancellationToken);
            return mayRead ? null : new Problem($"{input.Path}.secretKeyRef.name", message);
        }

        var account = input.Source.ServiceAccountToken!.Name;
        var advice = $"you may not act as service account '{account}', so you may not lend it. Ask for create on its serviceaccounts/token.";
        var mayAct = await access.MayCreateTokenAsync(request.User, new ObjectKey(request.Namespace, account), cancellationToken);
        return mayAct ? null : new Problem($"{input.Path}.serviceAccountToken.name", advice);
    }

    private async Task<Problem?> FindMissingAsync(Resource<CredentialSpec> credential, CancellationToken cancellationToken)
    {
        var ns = credential.Meta.Namespace;
        var named = credential.Spec.Source.Inputs().Where(input => input.Source.SecretKeyRef is not null);
        var secrets = new Dictionary<string, Dictionary<string, byte[]>?>();
        foreach (var inputs in named.GroupBy(input => input.Source.SecretKeyRef!.Name))
        {
            try
            {
                // The other keys are left out, or the advice would tell their names to whoever asks.
                var json = await api.FindAsync($"{SecretData.PathIn(ns)}/{inputs.Key}", cancellationToken);
                var keys = inputs.Select(input => input.Source.SecretKeyRef!.Key);
                secrets[inputs.Key] = json is null ? null : SecretData.Of(json).Where(entry => keys.Contains(entry.Key)).ToDictionary();
            }
            catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Forbidden)
            {
                return InputText.Forbidden(inputs.First(), ns).Problem;
            }
        }

        var reading = new SourceReading(credential, input => InputText.FromSecret(input, ns, secrets[input.Source.SecretKeyRef!.Name]));
        return (CredentialValue.Of(credential, reading) as CredentialValue.Failed)?.Problem;
    }
}
