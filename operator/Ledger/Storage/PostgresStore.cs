using System.Data.Common;
using Dapper;
using Npgsql;

namespace Rein.Operator.Ledger.Storage;

/// <summary>The ledger in a PostgreSQL database that several replicas share.</summary>
/// <param name="connectionString">In Npgsql's form, or a <c>postgres://</c> URL as most operators' Secrets have it.</param>
/// <param name="caFile">PEM roots. With them, the server is always verified.</param>
internal sealed class PostgresStore(string connectionString, string? caFile = null) : ILedgerStore
{
    /// <summary>"rein" in ASCII. It keeps replicas that start together from migrating at once.</summary>
    private const int MigrationLock = 0x7265696E;

    private const int DefaultPoolSize = 20;

    private readonly Lazy<NpgsqlDataSource> _source = new(() => NpgsqlDataSource.Create(Settings(connectionString.Trim(), caFile)));
    private volatile bool _isMigrated;

    public static NpgsqlConnectionStringBuilder Settings(string text, string? caFile = null)
    {
        try
        {
            var settings = text.StartsWith("postgres", StringComparison.Ordinal) && text.Contains("://") ? FromUrl(new Uri(text)) : new(text);
            string[] given = [.. settings.Keys];
            settings.MaxPoolSize = given.Contains("Maximum Pool Size") ? settings.MaxPoolSize : DefaultPoolSize;

            if (caFile is not null)
            {
                settings.RootCertificate = caFile;
                settings.SslMode = settings.SslMode == SslMode.VerifyCA ? SslMode.VerifyCA : SslMode.VerifyFull;
            }

            // The image has no Kerberos library to try.
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
            return settings.Host is null ? throw new FormatException() : settings;
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            // The cause is left out, because it may quote the password.
            throw new NpgsqlException("The PostgreSQL connection is neither postgres://USER:PASSWORD@HOST/DATABASE nor Host=...;Database=...");
        }
    }

    public async Task<T> ReadAsync<T>(Func<DbConnection, Task<T>> read, CancellationToken cancellationToken)
    {
        await using var connection = await OpenAsync(cancellationToken);
        return await read(connection);
    }

    public async Task<T> WriteAsync<T>(Func<DbConnection, Task<T>> write, CancellationToken cancellationToken)
    {
        await using var connection = await OpenAsync(cancellationToken);
        await using var transaction = await connection.BeginTransactionAsync(cancellationToken);
        var result = await write(connection);
        await transaction.CommitAsync(CancellationToken.None);
        return result;
    }

    public async Task InsertAsync(DbConnection connection, IReadOnlyList<StoredRecord> records)
    {
        await using var copy = await ((NpgsqlConnection)connection).BeginBinaryImportAsync("COPY records FROM STDIN (FORMAT BINARY)");
        foreach (var record in records)
        {
            await copy.WriteRowAsync(CancellationToken.None, record.Values());
        }

        await copy.CompleteAsync();
    }

    public void Dispose()
    {
        if (_source.IsValueCreated)
        {
            _source.Value.Dispose();
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        var user = url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToList();
        var query = System.Web.HttpUtility.ParseQueryString(url.Query);
        return new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Database = Uri.UnescapeDataString(url.AbsolutePath.TrimStart('/')),
            Username = user[0],
            Password = user.ElementAtOrDefault(1),
            SslMode = Enum.Parse<SslMode>(query["sslmode"]?.Replace("-", "") ?? nameof(SslMode.Prefer), ignoreCase: true),
            RootCertificate = query["sslrootcert"],
        };
    }

    private async Task<NpgsqlConnection> OpenAsync(CancellationToken cancellationToken)
    {
        if (!_isMigrated)
        {
            await using var connection = await _source.Value.OpenConnectionAsync(cancellationToken);
            await using var transaction = await connection.BeginTransactionAsync(cancellationToken);
            await connection.ExecuteAsync($"SELECT pg_advisory_xact_lock({MigrationLock})");
            await Migrations.ApplyAsync(connection, "BIGINT PRIMARY KEY");
            await transaction.CommitAsync(cancellationToken);
            _isMigrated = true;
        }

        return await _source.Value.OpenConnectionAsync(cancellationToken);
    }
}
