using Rein.Policy;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Services;

/// <summary>An action's params: the names in its path, and beside them the fields of its query and its body.</summary>
internal static class ServiceParams
{
    public static Operation FromPath(ActionMatch match, Service service)
    {
        var operation = new Operation(match.Action);
        foreach (var (name, text) in match.Captures.Where(capture => capture.Key != "_"))
        {
            operation.Add(name, service.ValueOf([name], text).ToUtf8(), Operation.Fixed);
        }

        return operation;
    }

    /// <summary>Gives the reason if they cannot be read. A field never replaces a name from the path, which is what the server acts on.</summary>
    public static async ValueTask<string?> TryAddAsync(Operation operation, Exchange exchange, Service service)
    {
        string[] fromPath = [.. operation.Fields];
        try
        {
            var query = FormParams.Nested(FormFields.OfQuery(exchange.Target.Query), service.ValueOf, HttpOperation.KeyField(exchange));
            AddForm(operation, query, fromPath, edited => HttpOperation.ReplaceQuery(exchange, edited));
            if (!exchange.Body.Exists || service.TakesFiles)
            {
                return null;
            }

            await exchange.LoadBodyAsync();
            AddBody(operation, exchange, service, fromPath);
            return null;
        }
        catch (InvalidDataException error)
        {
            return error.Message;
        }
    }

    private static void AddBody(Operation operation, Exchange exchange, Service service, string[] fromPath)
    {
        var body = exchange.Body;
        if (body.Bytes.IsEmpty)
        {
            return;
        }

        if (BodyTypes.IsMultipart(body.ContentType) || (service.TakesForms && !BodyTypes.IsJson(body.ContentType)))
        {
            var form = FormParams.Nested(BodyTypes.ReadForm(body), service.ValueOf, HttpOperation.KeyField(exchange));
            AddForm(operation, form, fromPath, edited => HttpOperation.ReplaceBody(exchange, edited));
        }
        else if (body.Json.Root.IsObject)
        {
            operation.AddMembers(body.Json.Root, body.Json, except: fromPath);
        }
        else
        {
            operation.Add("items", body.Json.Root, body.Json);
        }
    }

    private static void AddForm(Operation operation, FormParams form, string[] fromPath, Func<byte[]?, bool> save)
    {
        // Each rewrite starts from the original form, so it makes the earlier ones again.
        var made = new List<Mutation>();
        foreach (var (name, value) in form.Root.Where(field => !fromPath.Contains(field.Key)))
        {
            operation.Add(name, value!.ToUtf8(), mutations =>
            {
                made.AddRange(mutations.Select(mutation => mutation with { Segments = [name, .. mutation.Segments] }));
                return save(form.Rewrite(made));
            });
        }
    }
}
