using System.Diagnostics;
using Aia.Epics.ChannelAccess;
using Aia.Service.Hosting;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Web;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Replay;

/// <summary>Plays a replay's results onto PVs and the page, at their own pace or a multiple of it. Nothing there can be written.</summary>
internal sealed class ReplayPlayer : IAsyncDisposable
{
    /// <summary>It stands first, so that no name begins like a live one.</summary>
    public const string Prefix = "REPLAY:";

    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(1);

    private readonly ILoggerFactory _loggers = Logging.Create(folder: null);
    private readonly Stopwatch _playing = new();
    private readonly double _speed;
    private readonly ViewBoard _board;
    private readonly CaServer _server;
    private readonly LatestWorker _ranker;
    private readonly Timer _heartbeat;
    private WebServer? _web;
    private DateTimeOffset _start, _next;

    private ReplayPlayer(Calculator calculator, double speed)
    {
        var (site, logger) = (calculator.Site, _loggers.CreateLogger("aia"));
        var publisher = new PvPublisher(site, Prefix + site.Options.Prefix, controls: null, TimeProvider.System);
        (_speed, _board) = (speed, new(site, logger));
        _board.Add(publisher);
        _server = new(publisher.Pvs, EpicsEnvironment.Server(site), logger);
        _heartbeat = new(_ => _board.Change(view => view with { Health = view.Health with { Heartbeat = view.Health.Heartbeat + 1 } }), null, Beat, Beat);
        _ranker = new("ranking", Rank, TimeProvider.System, logger);

        void Rank(CancellationToken cancellation)
        {
            var (result, reference) = (_board.View.Result, _board.View.Reference?.Result);
            var ranking = reference is null ? null : new Ranking(result, calculator.Rank(reference.State, result.State, cancellation));
            _board.Change(view => view with { Ranking = ranking });
        }
    }

    /// <summary>The moment of the history that is being played. It waits for a result that is late.</summary>
    private DateTimeOffset Now => _start + TimeSpan.FromSeconds(Math.Min(_playing.Elapsed.TotalSeconds * _speed, (_next - _start).TotalSeconds));

    public static async Task<ReplayPlayer> StartAsync(Calculator calculator, DateTimeOffset start, double speed, TextWriter progress)
    {
        var (player, options) = (new ReplayPlayer(calculator, speed) { _start = start, _next = start }, calculator.Site.Options);
        try
        {
            var sources = new WebSources(player._board, calculator) { Now = () => player.Now, IsReplay = true };
            player._web = options.Web.Enabled ? await WebServer.StartAsync(sources, player._loggers.CreateLogger("aia")) : null;
            await progress.WriteLineAsync($"Publishing {Prefix}{options.Prefix}* on port {player._server.Port}{(player._web is null ? "" : $", and the page on {player._web.Url}")}");
            return player;
        }
        catch
        {
            await player.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits until the view is due, and publishes it.</summary>
    public async Task PlayAsync(View next, CancellationToken cancellation)
    {
        _next = next.Result.State.Time;
        _start = _playing.IsRunning ? _start : _next;
        _playing.Start();
        while ((_next - _start).TotalSeconds / _speed - _playing.Elapsed.TotalSeconds is > 0 and var seconds)
        {
            await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(seconds, 0.001, 60)), cancellation);
        }

        _board.Change(view =>
        {
            var result = next.Result with { Sequence = view.Result.Sequence + 1 };
            return view with { Result = result, Reference = next.Reference == view.Reference ? view.Reference : next.Reference, Tracked = next.Tracked is null ? null : next.Tracked with { Result = result } };
        });
        _ranker.Request();
    }

    public async ValueTask DisposeAsync()
    {
        // Clients get a moment to take the last result.
        await Task.Delay(_playing.IsRunning ? Beat : TimeSpan.Zero);
        await _heartbeat.DisposeAsync();
        _ranker.Dispose();
        await (_web?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _server.DisposeAsync();
        _loggers.Dispose();
    }
}
