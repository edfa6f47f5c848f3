using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>Answers a request with a refusal.</summary>
internal static class RefusalWriter
{
    private const string GrpcContentType = "application/grpc";
    private const string GrpcPermissionDenied = "7";
    private const string GrpcResourceExhausted = "8";
    private const string GrpcUnavailable = "14";

    public static bool IsGrpc(HttpRequest request) =>
        request.ContentType?.StartsWith(GrpcContentType, StringComparison.OrdinalIgnoreCase) == true;

    public static Task WriteAsync(Exchange exchange, Refusal refusal, ErrorShape? shape) =>
        WriteAsync(exchange.Context, refusal, exchange.TraceId, ErrorBodies.For(refusal, shape, exchange.Agent.Name));

    public static async Task WriteAsync(HttpContext context, Refusal refusal, string traceId, byte[] body, string contentType = "application/json")
    {
        var response = context.Response;
        if (response.HasStarted)
        {
            // An abrupt end is the one way left to tell the client that the reply is incomplete.
            context.Abort();
            return;
        }

        response.Clear();
        VerdictHeaders.Write(response.Headers, refusal, traceId);

        if (IsGrpc(context.Request) && HttpProtocol.IsHttp2(context.Request.Protocol))
        {
            response.ContentType = GrpcContentType;
            response.Headers.GrpcStatus = refusal switch
            {
                { RetryAfter: not null } => GrpcResourceExhausted,
                { IsDenial: true } => GrpcPermissionDenied,
                _ => GrpcUnavailable,
            };
            response.Headers.GrpcMessage = ToGrpcMessage($"{refusal.Reason}: {refusal.Message}");
            return;
        }

        response.StatusCode = refusal.Status;
        response.ContentType = contentType;
        response.ContentLength = body.Length;
        await response.Body.WriteAsync(body);
    }

    /// <summary>Escapes only what gRPC requires, because some clients leave other escapes as they are.</summary>
    private static string ToGrpcMessage(string text) =>
        string.Concat(Encoding.UTF8.GetBytes(text).Select(unit => unit is >= 0x20 and <= 0x7E and not (byte)'%' ? $"{(char)unit}" : $"%{unit:X2}"));
}
