using Microsoft.AspNetCore.Http;

namespace Rein.Operator.Views;

/// <summary>Ends an admin request with this status and an <see cref="ErrorView"/>.</summary>
internal sealed class AdminError(int status, string code, string message) : Exception(message)
{
    public int Status => status;

    public ErrorView View => new(code, Message);

    public static AdminError BadRequest(string message) => new(StatusCodes.Status400BadRequest, "bad_request", message);

    public static AdminError Unauthorized(string message) => new(StatusCodes.Status401Unauthorized, "unauthorized", message);

    public static AdminError Forbidden(string message) => new(StatusCodes.Status403Forbidden, "forbidden", message);

    public static AdminError NotFound(string message) => new(StatusCodes.Status404NotFound, "not_found", message);

    public static AdminError Conflict(string message) => new(StatusCodes.Status409Conflict, "conflict", message);

    public static AdminError Unavailable(string message) => new(StatusCodes.Status503ServiceUnavailable, "unavailable", message);

    public static AdminError NotEnforced(string message) => new(StatusCodes.Status504GatewayTimeout, "not_enforced", message);
}

public sealed record ErrorView(string Error, string Message);
