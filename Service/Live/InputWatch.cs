using System.Threading.Channels;
using Aia.Epics.ChannelAccess;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>
/// The daemon's hold on the machine. Monitors can miss changes, so it also reads the inputs afresh and looks into their records:
/// on request, when inputs connect, and now and then.
/// </summary>
internal sealed class InputWatch(ChangeTrigger trigger, ViewBoard board, TimeProvider clock, ILogger logger) : IViewSink, IAsyncDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromMinutes(10), PeriodWithFindings = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ReadPatience = TimeSpan.FromSeconds(2);

    private readonly Channel<bool> _audits = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly Channel<bool> _reads = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly CancellationTokenSource _stopping = new();
    private CaClient? _client;
    private Task _loops = Task.CompletedTask;
    private Result? _last;

    public void Start(CaClientOptions network)
    {
        _client = new(network, logger);
        _client.Follow(board.View.Site, trigger);
        _loops = Task.WhenAll(ReadOnRequestAsync(_client), AuditAsync(_client));
    }

    /// <summary>A new result follows, whether anything has changed or not.</summary>
    public void ReadAfresh() => _reads.Writer.TryWrite(true);

    public void Publish(View view)
    {
        var (before, now) = (_last?.State.Readings, view.Result.State.Readings);
        if (!ReferenceEquals(view.Result, _last) && now.Where((reading, i) => reading.IsConnected && before?[i].IsConnected != true).Any())
        {
            _audits.Writer.TryWrite(true);
        }

        _last = view.Result;
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _loops.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (_client?.DisposeAsync() ?? ValueTask.CompletedTask);
        _stopping.Dispose();
    }

    private Input[] Connected()
    {
        var state = trigger.Peek();
        return [.. board.View.Site.Inputs.Where(input => state[input.Index].IsConnected)];
    }

    private async Task ReadOnRequestAsync(CaClient client)
    {
        await foreach (var _ in _reads.Reader.ReadAllAsync(_stopping.Token))
        {
            await ReadAsync(client);
            trigger.Force();
            _audits.Writer.TryWrite(true);
        }
    }

    private async Task ReadAsync(CaClient client)
    {
        var (inputs, asOf) = (Connected(), trigger.Updates);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        deadline.CancelAfter(ReadPatience);
        var probes = await client.ProbeNumbersAsync(inputs.Select(input => input.Pv), deadline.Token);
        foreach (var input in inputs.Where(input => probes[input.Pv].Sample is not null))
        {
            trigger.Refresh(input, Reading.Of(probes[input.Pv].Sample), asOf);
        }
    }

    private async Task AuditAsync(CaClient client)
    {
        using var timer = clock.CreateTimer(_ => _audits.Writer.TryWrite(false), null, Period, Period);
        await foreach (var isFresh in _audits.Reader.ReadAllAsync(_stopping.Token))
        {
            await (isFresh ? Task.CompletedTask : ReadAsync(client));
            var problems = await RecordAudit.RunAsync(client, Connected(), _stopping.Token);
            board.SetFault("inputs", problems switch
            {
                [] => null,
                [var only] => only.Message,
                [var first, ..] => $"{first.Message}, and 'aia check' names {problems.Length - 1} more such",
            });
            timer.Change(problems.IsEmpty ? Period : PeriodWithFindings, Period);
        }
    }
}
