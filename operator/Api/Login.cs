using System.ComponentModel;
using System.Text.Json.Nodes;

namespace Rein.Operator.Api;

/// <summary>
/// How a user with no token, such as one with a client certificate, proves who they are. They create a Login, the API server
/// tells the webhook who did, and the operator believes only the copy that the API server has stored.
/// </summary>
internal static class Login
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(5);

    public static ResourceKind Kind { get; } = new()
    {
        Name = "Login",
        Plural = "logins",
        ShortName = "rlogin",
        Description = "Five minutes on the admin API as the user who created it. The rein command makes these, named by the hash of a token.",
        IsInCategory = false,
        Spec = SchemaBuilder.For<LoginSpec>(),
        Status = new SchemaNode(FieldType.Object),
        Columns = [new("User", ".spec.user.username", "Who created it.")],
    };
}

internal sealed record LoginSpec
{
    [Description("Who created it, as the API server authenticated them. Rein sets it, whatever is written here.")]
    public JsonObject? User { get; init; }

    [Description("Where the operator runs, so that the client can find its Service. Rein sets it.")]
    public string? OperatorNamespace { get; init; }

    [Description("Whether the API server will let this user through to the admin port, a moment after the Login is made. Rein sets it.")]
    public bool OpensAdminPort { get; init; }
}
