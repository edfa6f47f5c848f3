using System.ComponentModel;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Rein.Common;
using Rein.Common.Runs;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>What every route starts from. The only way to learn the namespace is to pass the check for it.</summary>
internal sealed class AdminRequest
{
    public const string AllNamespaces = "*";

    public required HttpContext Http { get; init; }

    public required IAdminAccess Access { get; init; }

    public required IFleet Fleet { get; init; }

    [FromQuery(Name = "namespace")]
    [Description("The namespace. In a list, * is all of them.")]
    public string? AskedNamespace { get; init; }

    public Caller Caller => Http.Features.GetRequiredFeature<Caller>();

    public CancellationToken Aborted => Http.RequestAborted;

    /// <summary>Gives the namespace to list, or null for all of them.</summary>
    public async Task<string?> AuthorizeListAsync(Right right) =>
        AskedNamespace == AllNamespaces
            ? await AuthorizeEverywhereAsync(right)
            : (await RequireAsync(right, new ObjectKey(OneNamespace(), ""))).Namespace;

    public async Task<string?> AuthorizeEverywhereAsync(Right right)
    {
        await RequireAsync(right, new ObjectKey("", ""));
        return null;
    }

    public Task<ObjectKey> AuthorizeAsync(Right right, string name) => RequireAsync(right, new ObjectKey(OneNamespace(), Valid(name)));

    /// <summary>Reads the body as JSON whatever its type says, since <c>curl -d</c> calls it a form. Null if it is not such an object.</summary>
    public async Task<T?> ReadAsync<T>()
        where T : class
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(Http.Request.Body, AdminJson.Options, Aborted);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public static string Valid(string name) =>
        ResourceNames.IsValid(name) ? name : throw AdminError.BadRequest($"'{name}' is not a valid name: {ResourceNames.Advice}.");

    public static string ValidRun(string id) =>
        RunNames.IsValid(id) ? id : throw AdminError.BadRequest($"'{id}' is the ID of no run: {RunNames.Advice}.");

    private string OneNamespace() => string.IsNullOrEmpty(AskedNamespace) ? Fleet.DefaultNamespace : Valid(AskedNamespace);

    private async Task<ObjectKey> RequireAsync(Right right, ObjectKey scope)
    {
        var where = scope.Namespace.Length > 0 ? $"in namespace '{scope.Namespace}'" : "in all namespaces";
        return await Access.MayAsync(Caller, right, scope, Aborted)
            ? scope
            : throw AdminError.Forbidden($"User '{Caller.Username}' may not {right} {where}.");
    }
}
