using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Rein.Common.Aws;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Proxy.Injection;

/// <summary>Signs one request for AWS, in place of the signature that the client made with placeholder keys.</summary>
internal sealed partial class SigningKey(HeldValue value, AwsSigner signer, string payloadHash, TimeProvider time)
    : InjectedKey(value, value.Aws!.Value.Mask)
{
    private const string UnsignedPayload = "UNSIGNED-PAYLOAD";

    /// <summary>The parts of a presigned URL. AWS refuses a request that is signed both ways.</summary>
    private static readonly string[] PresignedParameters =
        ["X-Amz-Algorithm", "X-Amz-Credential", "X-Amz-Date", "X-Amz-Expires", "X-Amz-SignedHeaders", "X-Amz-Signature", "X-Amz-Security-Token"];

    /// <summary>Gives <see cref="Keyed"/>, or says why the request cannot be signed. No stage may edit the body afterwards.</summary>
    public static async ValueTask<Verdict> PrepareAsync(Exchange exchange, HeldValue value, TimeProvider time)
    {
        var request = exchange.Context.Request;
        var wanted = value.Config.AwsSigning;
        var clients = Scope().Match($"{request.Headers.Authorization} {Uri.UnescapeDataString(exchange.Target.Query)}");
        var inHost = exchange.Target.Destination.Host.Text.Split('.') is ["bedrock-runtime", var named, "amazonaws", "com"] ? named : "";
        var region = new[] { wanted.Region, clients.Groups["region"].Value, inHost }.FirstOrDefault(each => each.Length > 0, "");
        var service = wanted.Service.Length > 0 ? wanted.Service : clients.Success || inHost is "" ? clients.Groups["service"].Value : "bedrock";
        if (region.Length == 0 || service.Length == 0)
        {
            return Refusal.NoCredential(value.Config.Name, "cannot tell the region and service of an unsigned call. Set them in inject.awsSigV4.");
        }

        var declared = request.Headers[AwsSigner.PayloadHeader].ToString();
        if (declared.StartsWith("STREAMING-AWS4-", StringComparison.Ordinal))
        {
            return Refusal.NoCredential(value.Config.Name, "cannot sign a body chunk by chunk. Turn off chunked signing in the client.");
        }

        var limit = exchange.Inspection.Rules.MaxBodyBytes;
        var payloadHash = declared.Contains(UnsignedPayload, StringComparison.Ordinal) ? declared : await HashAsync(request, limit, exchange.Ended);

        // No rule can have edited a body that is too large to read, so the client's own hash of it still holds.
        if ((payloadHash ?? declared) is not { Length: > 0 } signedHash)
        {
            return Refusal.NoCredential(value.Config.Name, $"cannot sign this body: {BufferedBody.TooLarge(limit)}.");
        }

        return new Keyed(new SigningKey(value, new AwsSigner(value.Aws!.Value.Keys, region, service), signedHash, time));
    }

    public override InjectedKey For(ReadOnlySpan<byte> body) => new SigningKey(Value, signer, AwsSigner.Hash(body), time);

    protected override void Write(HttpRequestMessage request, Target target)
    {
        request.RequestUri = Rewrite(target, PresignedParameters.Contains);
        signer.Sign(request, payloadHash, time.GetUtcNow());
    }

    /// <summary>Hashes the bytes that will go upstream, and puts them back. Null if there are too many.</summary>
    private static async ValueTask<string?> HashAsync(HttpRequest request, int limit, CancellationToken cancellationToken)
    {
        var body = new BufferedBody(limit);
        request.HttpContext.Response.RegisterForDispose(body);
        await body.ReadAsync(request.Body, request.ContentLength, contentEncoding: default, cancellationToken);
        request.Body = new PrefixedStream(body.Sent.Written, request.Body);
        return body.Fault is null ? AwsSigner.Hash(body.Sent.Written) : null;
    }

    [GeneratedRegex("/[0-9]{8}/(?<region>[a-z0-9-]{1,63})/(?<service>[a-z0-9-]{1,63})/aws4_request")]
    private static partial Regex Scope();
}
