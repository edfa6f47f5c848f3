using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Google.Protobuf.Reflection;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Ledger.Storage;
using Rein.Protos;
using FieldType = Google.Protobuf.Reflection.FieldType;

namespace Rein.Unit.Tests.Surface;

/// <summary>What two releases must agree on while one replaces the other.</summary>
public sealed class WirePinTests
{
    [Fact]
    public void Protos_KeepTheirNumbersAndTypes()
    {
        var files = typeof(ResourceTypes).Assembly.GetTypes().Select(type => type.GetProperty("Descriptor")?.GetValue(null)).OfType<FileDescriptor>();

        Pins.AssertKept("protos", files.SelectMany(file => (IEnumerable<string>)
        [
            .. file.MessageTypes.SelectMany(FactsOf),
            .. file.EnumTypes.SelectMany(FactsOf),
            .. file.Services.SelectMany(service => service.Methods).Select(FactOf),
        ]));
    }

    [Fact]
    public void WhatAClusterStores_KeepsItsForm()
    {
        var issued = new IssuedKey("source") { Value = "value", Fingerprint = "inputs", ExpiresAt = DateTimeOffset.UnixEpoch, Error = "why" };
        var fields = JsonSerializer.SerializeToNode(issued with { RenewAt = issued.ExpiresAt }, ResourceJson.Options)!.AsObject();

        Pins.AssertKept("storage",
        [
            .. Migrations.Steps.Select((step, index) => $"migration {index + 1} has the digest {DigestOf(step)}"),
            .. fields.Select(field => $"an issued key has {field.Key}: {field.Value}"),
            $"the issued key of shop/openai is under {KeyText.Digest("shop", "openai")}",
            $"the refresh token that began as 'first' in shop is under {new RefreshChain("shop", "first", origin: null).Key}",
        ]);
    }

    private static string DigestOf(string sql)
    {
        var words = sql.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join(' ', words))));
    }

    private static IEnumerable<string> FactsOf(MessageDescriptor message) =>
    [
        message.FullName,
        .. message.Fields.InDeclarationOrder().Select(FactOf),
        .. message.NestedTypes.SelectMany(FactsOf),
        .. message.EnumTypes.SelectMany(FactsOf),
    ];

    private static IEnumerable<string> FactsOf(EnumDescriptor type) => type.Values.Select(value => $"{value.FullName} = {value.Number}");

    private static string FactOf(FieldDescriptor field)
    {
        var type = field.FieldType switch
        {
            FieldType.Message => field.MessageType.FullName,
            FieldType.Enum => field.EnumType.FullName,
            var scalar => scalar.ToString().ToLowerInvariant(),
        };
        var oneof = field.ContainingOneof is { } group ? $" in {group.Name}" : "";
        return $"{field.FullName} = {field.FieldNumber}: {(field.IsRepeated ? "repeated " : "")}{type}{oneof}";
    }

    private static string FactOf(MethodDescriptor method)
    {
        static string Side(bool streams, MessageDescriptor type) => streams ? $"stream {type.FullName}" : type.FullName;

        return $"{method.FullName}({Side(method.IsClientStreaming, method.InputType)}): {Side(method.IsServerStreaming, method.OutputType)}";
    }
}
