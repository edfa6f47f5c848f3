using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Proxy.Forwarding;

namespace Rein.Sidecar.Proxy.Judges;

/// <summary>
/// Asks a model a rule's question. The call is the agent's in every way but that no rule judges it: it needs an allow, is cut by
/// a block, gets the agent's key, and is metered and recorded.
/// </summary>
internal sealed class JudgeClient(JudgingSequence judging, Meter meter, UpstreamPool upstreams, Recorder recorder, TimeProvider time) : IJudges
{
    private const int MaxRemembered = 4096;

    /// <summary>Each turn of a conversation repeats its history, which would otherwise be paid for again.</summary>
    private readonly ConcurrentDictionary<string, Answer> _remembered = new();

    public async ValueTask<Answer> AskAsync(Inspection about, Judge judge, string subject, CancellationToken cancellationToken)
    {
        var key = Convert.ToBase64String(SHA256.HashData(new JsonArray(about.Agent.Name, judge.ToString(), subject).ToUtf8()));
        if (_remembered.TryGetValue(key, out var answer))
        {
            return answer;
        }

        if (about.Config.Connectors.Named(judge.Connector) is not { ServesModels: true } connector)
        {
            return new Answer(false, $"'{judge.Connector}' is not a connector that serves models");
        }

        answer = await CallAsync(about, connector, judge, new JudgeRequest(connector, judge, subject), cancellationToken);
        if (answer.Error is null)
        {
            if (_remembered.Count >= MaxRemembered)
            {
                _remembered.Clear();
            }

            _remembered[key] = answer;
        }

        return answer;
    }

    private async Task<Answer> CallAsync(
        Inspection about,
        ConnectorInfo connector,
        Judge judge,
        JudgeRequest request,
        CancellationToken cancellationToken)
    {
        var started = recorder.Start();
        var target = new Target(connector.Destination, connector.Tls, connector.Authority, request.Path, Query: "");
        var attempt = Attempt.Request(target.Destination, "POST", new RequestPath(target.Path)) with { Action = LlmOperations.Judge };
        using var flow = about.Agent.Begin(attempt, about.Run);
        using var timeout = new CancellationTokenSource(judge.Timeout, time);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, flow.Cut, timeout.Token);

        var inspection = new Inspection(about.Agent, flow.Snapshot.Config, connector.Name) { Carrier = about.Carrier };
        inspection.NoteOperation(LlmOperations.Judge);
        inspection.NoteModel(new ModelCall(connector.Name, judge.Model, judge.Model, request.Body.Length / TokenTally.BytesPerToken)
        {
            MaxOutputTokens = JudgeRequest.MaxOutputTokens,
            Market = connector.Market,
            IsRegional = connector.IsRegional,
        });

        var call = new Sending(inspection, flow, target, request, meter);
        Refusal? refusal = null;
        try
        {
            refusal = await judging.JudgeAsync(call, ended.Token) as Refusal
                ?? await judging.AdmitAsync(call, ended.Token)
                ?? call.SelectCredential(connector, time);
            return refusal is null
                ? await call.SendAsync(upstreams.For(inspection.Config), ended.Token)
                : new Answer(false, refusal.Message.TrimEnd('.'));
        }
        catch (Exception error) when (error is OperationCanceledException or HttpRequestException or IOException or InvalidDataException)
        {
            // An HTTP error's own text can quote the upstream's bytes, and so a key.
            var cause = timeout.IsCancellationRequested
                ? $"did not answer within {judge.Timeout.TotalSeconds:0.###} s"
                : "sent no answer that can be read";
            refusal = flow.CutBy ?? Refusal.Unreachable($"{connector.Name} {cause}");
            cancellationToken.ThrowIfCancellationRequested();
            return new Answer(false, refusal.Message);
        }
        catch (Exception error)
        {
            refusal = Refusal.Of(error);
            throw;
        }
        finally
        {
            call.Metered.Settle(call.MayHaveRun);
            recorder.Call(inspection, flow.Attempt, refusal, call.Key?.Credential, started);
        }
    }

    private sealed class Sending(Inspection inspection, Flow flow, Target target, JudgeRequest request, Meter meter) : IJudgedCall
    {
        public Inspection Inspection => inspection;

        public Attempt Attempt => flow.Attempt;

        public Flow Flow => flow;

        public MeteredCall Metered { get; } = new(inspection);

        public InjectedKey? Key { get; private set; }

        public bool MayHaveRun { get; private set; }

        public ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken) => new(inspection.JudgeModel(inspection.Model!.Model));

        public ValueTask<Refusal?> ReserveAsync(CancellationToken cancellationToken) => Metered.AdmitAsync(meter, cancellationToken);

        public Refusal? SelectCredential(ConnectorInfo connector, TimeProvider time)
        {
            var refusal = inspection.Config.Credentials.Select(target, connector, time, out var key);
            Key = key;
            return refusal;
        }

        public async Task<Answer> SendAsync(HttpMessageInvoker client, CancellationToken cancellationToken)
        {
            using var message = new HttpRequestMessage(HttpMethod.Post, target.ToUri()) { Content = new ByteArrayContent(request.Body) };
            message.Content.Headers.ContentType = new("application/json");
            message.Headers.Host = target.Authority;
            foreach (var (name, value) in request.Headers)
            {
                message.Headers.Add(name, value);
            }

            message.Options.Set(UpstreamPool.Addresses, flow.Addresses);
            Key?.Inject(message, target);

            MayHaveRun = true;
            using var response = await client.SendAsync(message, cancellationToken);
            MayHaveRun = response.IsSuccessStatusCode;
            if (!response.IsSuccessStatusCode)
            {
                return new Answer(false, $"{inspection.Connector} answered with status {(int)response.StatusCode}");
            }

            using var body = new BufferedBody(inspection.Rules.MaxBodyBytes);
            var content = await response.Content.ReadAsStreamAsync(cancellationToken);
            await body.ReadAsync(content, length: null, response.Content.Headers.ContentEncoding.ToArray(), cancellationToken);
            using var json = new JsonBody(body.Decoded);
            request.Format.ReadReply(json.Root, new Reply(new ReplyNeeds(inspection, judges: false), Metered.Tally));
            return request.AnswerIn(json.Root);
        }
    }
}
