using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using System.Text;
using Google.Protobuf;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>
/// One gRPC call with a connection to itself, and as little HTTP/2 as that takes. The library's client costs as much as the server does,
/// and would take half of the processor from it. What is written goes out with the next read that has to wait.
/// </summary>
internal sealed class BareCall
{
    private const int FrameHeaderBytes = 9;
    private const int MessageHeaderBytes = 5;
    private const int CallStream = 1;
    private const byte Ack = 1;
    private const byte EndHeaders = 4;

    /// <summary>.NET's client pings when data arrives, at most this often, to size its window.</summary>
    private const int PingIntervalMs = 2000;

    private readonly Stream _connection;
    private readonly PipeReader _input;
    private readonly ArrayBufferWriter<byte> _output = new();
    private byte[] _received = [];
    private long _pinged;

    public BareCall(Stream connection, string host, string method, string token)
    {
        _connection = connection;
        _input = PipeReader.Create(connection);

        // A window of 1 GiB for the stream and for the connection, so that neither needs another update.
        _output.Write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8);
        WriteFrame(Frame.Settings, 0, 0, [0, 4, 0x40, 0, 0, 0]);
        WriteFrame(Frame.WindowUpdate, 0, 0, [0x40, 0, 0, 0]);
        WriteFrame(Frame.Headers, EndHeaders, CallStream,
        [
            .. Header(":method", "POST"),
            .. Header(":scheme", "https"),
            .. Header(":authority", host),
            .. Header(":path", method),
            .. Header("te", "trailers"),
            .. Header("content-type", "application/grpc"),
            .. Header("authorization", $"Bearer {token}"),
        ]);
    }

    private enum Frame : byte
    {
        Data = 0,
        Headers = 1,
        Reset = 3,
        Settings = 4,
        Ping = 6,
        GoAway = 7,
        WindowUpdate = 8,
    }

    public void Write(IMessage message)
    {
        var framed = new byte[MessageHeaderBytes + message.CalculateSize()];
        BinaryPrimitives.WriteInt32BigEndian(framed.AsSpan(1), framed.Length - MessageHeaderBytes);
        message.WriteTo(framed.AsSpan(MessageHeaderBytes));
        WriteFrame(Frame.Data, 0, CallStream, framed);
    }

    /// <exception cref="IOException">The call has ended.</exception>
    public async ValueTask<byte[]> ReadAsync()
    {
        byte[]? message;
        while ((message = TakeMessage()) is null)
        {
            if (_output.WrittenCount > 0)
            {
                await _connection.WriteAsync(_output.WrittenMemory);
                _output.ResetWrittenCount();
            }

            var read = await _input.ReadAsync();
            _input.AdvanceTo(read.IsCompleted ? throw new IOException("The connection was closed.") : HandleFrames(read.Buffer), read.Buffer.End);
        }

        return message;
    }

    /// <summary>An HPACK literal. Each length must fit in seven bits.</summary>
    private static byte[] Header(string name, string value) =>
        [0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name), (byte)value.Length, .. Encoding.ASCII.GetBytes(value)];

    private byte[]? TakeMessage()
    {
        var end = MessageHeaderBytes + (_received.Length < MessageHeaderBytes ? 0 : BinaryPrimitives.ReadInt32BigEndian(_received.AsSpan(1)));
        if (_received.Length < end)
        {
            return null;
        }

        var message = _received[MessageHeaderBytes..end];
        _received = _received[end..];
        return message;
    }

    /// <summary>Gives the end of the last whole frame.</summary>
    private SequencePosition HandleFrames(ReadOnlySequence<byte> bytes)
    {
        var reader = new SequenceReader<byte>(bytes);
        Span<byte> header = stackalloc byte[FrameHeaderBytes];
        while (reader.TryCopyTo(header))
        {
            var length = (int)(BinaryPrimitives.ReadUInt32BigEndian(header) >> 8);
            if (!reader.TryReadExact(FrameHeaderBytes + length, out var frame))
            {
                break;
            }

            Handle((Frame)header[3], isAck: (header[4] & Ack) != 0, frame.Slice(FrameHeaderBytes).ToArray());
        }

        return reader.Position;
    }

    private void Handle(Frame type, bool isAck, byte[] payload)
    {
        switch (type)
        {
            case Frame.Data:
                _received = [.. _received, .. payload];
                PingIfDue();
                break;

            case Frame.Settings when !isAck:
                WriteFrame(Frame.Settings, Ack, 0, []);
                break;

            case Frame.Ping when !isAck:
                WriteFrame(Frame.Ping, Ack, 0, payload);
                break;

            case Frame.Reset or Frame.GoAway:
                throw new IOException("The operator ended the call.");
        }
    }

    private void PingIfDue()
    {
        if (Environment.TickCount64 - _pinged > PingIntervalMs)
        {
            _pinged = Environment.TickCount64;
            WriteFrame(Frame.Ping, 0, 0, new byte[8]);
        }
    }

    private void WriteFrame(Frame type, byte flags, byte stream, ReadOnlySpan<byte> payload)
    {
        _output.Write<byte>([0, (byte)(payload.Length >> 8), (byte)payload.Length, (byte)type, flags, 0, 0, 0, stream]);
        _output.Write(payload);
    }
}
