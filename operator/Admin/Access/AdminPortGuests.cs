using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin.Access;

/// <summary>
/// Lets those who have a Login through the API server's proxy to the admin port. A role in one team's namespace cannot grant that,
/// and the only other way would be to bind every authenticated user.
/// </summary>
internal sealed partial class AdminPortGuests(
    KubeApi api,
    Informers informers,
    OperatorSettings settings,
    TimeProvider time,
    ILogger<AdminPortGuests> logger) : ILeaderDuty
{
    private const string Binding = "rein-admin-port-logins";

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    public async Task RunAsync(CancellationToken term)
    {
        var changed = new Mailbox();
        var target = new WatchTarget($"apis/rbac.authorization.k8s.io/v1/namespaces/{settings.Namespace}/rolebindings", Binding);
        var logins = informers.Create<string>(new WatchTarget(Login.Kind.PathIn()), (json, _) => UserOf(json), _ => changed.Ring());
        var binding = informers.Create<string[]>(target, (json, _) => SubjectsOf(json), _ => changed.Ring());
        var watching = Task.WhenAll(logins.RunAsync(term), binding.RunAsync(term));
        try
        {
            await logins.Synced.WaitAsync(term);
            while (true)
            {
                string[] wanted = [.. logins.Items.Where(user => user.Length > 0).Distinct().Order(StringComparer.Ordinal)];
                var isInStep = binding.Items.All(wanted.SequenceEqual) || await TryBindAsync(target, wanted, term);
                await (isInStep ? changed.WaitAsync(term).AsTask() : Task.Delay(Retry, time, term));
            }
        }
        finally
        {
            await watching;
        }
    }

    private static string UserOf(JsonNode login) => (login["spec"]?["user"] as JsonObject)?["username"]?.ToString() ?? "";

    private static string[] SubjectsOf(JsonNode binding) => [.. (binding["subjects"] as JsonArray ?? []).Select(each => (string)each!["name"]!)];

    private async Task<bool> TryBindAsync(WatchTarget binding, string[] users, CancellationToken term)
    {
        var subjects = users.Select(user => new JsonObject { ["apiGroup"] = "rbac.authorization.k8s.io", ["kind"] = "User", ["name"] = user });
        try
        {
            await api.MergeAsync(binding.ToString(), new JsonObject { ["subjects"] = new JsonArray([.. subjects]) }, term);
            return true;
        }
        catch (Exception error) when (KubeApi.IsFailure(error) && !term.IsCancellationRequested)
        {
            LogFailed(error.Message);
            return false;
        }
    }

    [LoggerMessage(LogLevel.Warning, "Those who have logged in could not be let through to the admin port: {Reason}")]
    private partial void LogFailed(string reason);
}
