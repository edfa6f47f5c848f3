using System.Data.Common;
using Dapper;
using Microsoft.Data.Sqlite;

namespace Rein.Operator.Ledger.Storage;

/// <summary>The ledger in one file. SQLite's calls block, so they run on threads of their own and never on those that deliver blocks.</summary>
internal sealed class SqliteStore(string path) : ILedgerStore
{
    private const int MaxReaders = 4;

    private readonly SemaphoreSlim _writing = new(1);
    private readonly SemaphoreSlim _reading = new(MaxReaders);
    private readonly BlockingWorker _worker = new("Ledger writer");
    private volatile SqliteConnection? _writer;

    /// <summary>Its LIKE ignores case as it is.</summary>
    public string Lowercase(string column) => column;

    public async Task<T> ReadAsync<T>(Func<DbConnection, Task<T>> read, CancellationToken cancellationToken)
    {
        if (_writer is null)
        {
            await WriteAsync(_ => Task.FromResult(true), cancellationToken);
        }

        await _reading.WaitAsync(cancellationToken);
        try
        {
            async Task<T> ReadOnceAsync()
            {
                await using var connection = Open();
                return await read(connection);
            }

            return await Task.Factory.StartNew(ReadOnceAsync, cancellationToken, TaskCreationOptions.LongRunning, TaskScheduler.Default).Unwrap();
        }
        finally
        {
            _reading.Release();
        }
    }

    public async Task<T> WriteAsync<T>(Func<DbConnection, Task<T>> write, CancellationToken cancellationToken)
    {
        await _writing.WaitAsync(cancellationToken);
        try
        {
            return await _worker.RunAsync(async () => await InTransactionAsync(_writer ??= await OpenWriterAsync(), write));
        }
        finally
        {
            _writing.Release();
        }
    }

    public async Task InsertAsync(DbConnection connection, IReadOnlyList<StoredRecord> records)
    {
        await using var insert = ((SqliteConnection)connection).CreateCommand();
        insert.CommandText = $"INSERT INTO records VALUES ({string.Join(", ", StoredRecord.Columns.Select(column => $"@{column}"))})";
        SqliteParameter[] parameters = [.. StoredRecord.Columns.Select(column => insert.Parameters.AddWithValue($"@{column}", null))];
        foreach (var record in records)
        {
            foreach (var (parameter, value) in parameters.Zip(record.Values()))
            {
                parameter.Value = value;
            }

            await insert.ExecuteNonQueryAsync();
        }
    }

    public void Dispose()
    {
        _writing.Wait();
        _worker.Dispose();
        _writer?.Dispose();
        _writing.Release();
    }

    private static async Task<T> InTransactionAsync<T>(SqliteConnection connection, Func<DbConnection, Task<T>> write)
    {
        // It takes the write lock at once, so another process on the same file waits its turn.
        await using var transaction = connection.BeginTransaction(deferred: false);
        var result = await write(connection);
        await transaction.CommitAsync();
        return result;
    }

    private SqliteConnection Open()
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        connection.Open();
        return connection;
    }

    private async Task<SqliteConnection> OpenWriterAsync()
    {
        var connection = Open();
        try
        {
            // FULL makes each commit reach the disk, so an acknowledged record survives the node as well as the process.
            await connection.ExecuteAsync(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -16384");
            await InTransactionAsync(connection, async open =>
            {
                await Migrations.ApplyAsync(open, "INTEGER PRIMARY KEY");
                return true;
            });
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }
}
