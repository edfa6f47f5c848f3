using System.Text.Json;
using Rein.Cli.Workspaces.Programs;
using Rein.Policy.Documents;

namespace Rein.Cli.Workspaces.Cases;

/// <summary>Reads Docker Agent's evaluation files. They are saved sessions, so fields that say nothing of the case are passed over.</summary>
internal static class CaseReader
{
    private const int MaxBytes = 16 * 1024 * 1024;
    private const int MaxStatements = 100;

    private static readonly string[] Sizes = ["S", "M", "L", "XL"];
    private static readonly string[] Criteria = ["relevance", "size", "working_dir", "setup", "image"];

    private static readonly JsonDocumentOptions Syntax =
        new() { MaxDepth = 64, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, AllowDuplicateProperties = false };

    /// <exception cref="InvalidDataException">It is malformed. The message says where.</exception>
    public static EvalCase Read(string file)
    {
        // A pipe has no length, and is never opened.
        if (new FileInfo(Paths.Real(file)).Length is not (> 0 and <= MaxBytes) and var length)
        {
            throw new InvalidDataException(length == 0 ? "the file is empty." : "the file is larger than 16 MiB.");
        }

        return Parse(DocumentReader.ReadText(File.ReadAllBytes(file)), Path.GetFileNameWithoutExtension(file));
    }

    /// <inheritdoc cref="Read"/>
    public static EvalCase Parse(string text, string name)
    {
        try
        {
            using var document = JsonDocument.Parse(text, Syntax);
            return CaseOf(new Field("", document.RootElement), name);
        }
        catch (JsonException error)
        {
            var line = error.LineNumber is { } number ? $" at line {number + 1}" : "";
            throw new InvalidDataException($"it is not valid JSON{line}: {error.Message.Split(" LineNumber")[0]}");
        }
        catch (InvalidOperationException)
        {
            throw new InvalidDataException("it has an escape that is half of a character.");
        }
    }

    private static EvalCase CaseOf(Field root, string name)
    {
        var evals = root["evals"];

        // A criterion that is misspelt would pass unchecked.
        if (evals.Names.Except(Criteria).FirstOrDefault() is { } unknown)
        {
            throw evals[unknown].Fault("is unknown. Use relevance, size, working_dir or setup");
        }

        var read = new EvalCase(root["title"].Text ?? root["id"].Text ?? name, [.. root["messages"].Items.SelectMany(TurnsOf)])
        {
            Relevance = [.. evals["relevance"].Items.Select(statement => statement.RequiredText)],
            Size = evals["size"].Text?.ToUpperInvariant(),
            WorkingFolder = evals["working_dir"].Text,
            Setup = evals["setup"].Text,
        };

        return !read.Prompts.Any() ? throw root["messages"].Fault("has no message of the user's")
            : read.Size is { } size && !Sizes.Contains(size) ? throw evals["size"].Fault("must be S, M, L or XL")
            : read.Relevance.Count > MaxStatements ? throw evals["relevance"].Fault($"has more than {MaxStatements} statements")
            : read;
    }

    private static IEnumerable<Turn> TurnsOf(Field item)
    {
        // What an agent that was handed a task did. Its prompt was not the user's.
        var delegated = item["sub_session"]["messages"].Items.SelectMany(TurnsOf).Where(turn => turn.Role != Turn.User);
        var message = item["message"]["message"];
        var isImplicit = item["message"]["implicit"].Value.ValueKind == JsonValueKind.True;
        return (item["message"].Exists ? message["role"].RequiredText : null) switch
        {
            Turn.User when !isImplicit => [new Turn(Turn.User, message["content"].RequiredText)],
            Turn.Assistant =>
            [
                new Turn(Turn.Assistant, message["content"].Text ?? ""),
                .. message["tool_calls"].Items.Select(call => new Turn(Turn.Assistant, "", CallOf(call["function"]))),
            ],
            _ => delegated,
        };
    }

    private static ToolUse CallOf(Field function)
    {
        var arguments = function["arguments"];
        return new(function["name"].RequiredText, arguments.Value.ValueKind == JsonValueKind.Object ? $"{arguments.Value}" : arguments.Text ?? "{}");
    }

    /// <summary>A value that knows its place in the file. One that is missing or null has no members, items or text.</summary>
    private readonly record struct Field(string Path, JsonElement Value)
    {
        public bool Exists => Value.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

        public IEnumerable<string> Names => Is(JsonValueKind.Object, "an object") ? Value.EnumerateObject().Select(member => member.Name) : [];

        public IEnumerable<Field> Items
        {
            get
            {
                var path = Path;
                return Is(JsonValueKind.Array, "a list") ? Value.EnumerateArray().Select((item, index) => new Field($"{path}[{index}]", item)) : [];
            }
        }

        public string? Text => Is(JsonValueKind.String, "text") && Value.GetString() is { Length: > 0 } text ? text : null;

        public string RequiredText => Text ?? throw Fault("is missing or empty");

        public Field this[string name] => new(
            $"{Path}.{name}".TrimStart('.'),
            Is(JsonValueKind.Object, "an object") && Value.TryGetProperty(name, out var member) ? member : default);

        public InvalidDataException Fault(string what) => new($"{(Path.Length > 0 ? Path : "the file")} {what}.");

        private bool Is(JsonValueKind kind, string called) => Exists && (Value.ValueKind == kind ? true : throw Fault($"must be {called}"));
    }
}
