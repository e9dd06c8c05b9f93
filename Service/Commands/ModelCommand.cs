using System.CommandLine;
using System.Text;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Formats.Writers;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using Aia.Service.Reports;

namespace Aia.Service.Commands;

/// <summary><c>aia model</c>: the modelled ring of one state, as a lattice file.</summary>
internal static class ModelCommand
{
    /// <summary>A file whose tunes come back farther off than this gets a note.</summary>
    private const double TuneTolerance = 2e-5;

    public static Command Create()
    {
        var command = new Command("model", "Write the live, designed or archived ring as a lattice, with its fitted offsets and trim.");
        var siteArgument = new SiteArgument(command);
        var outOption =
            OptionValues.Named<string>("--out", "FILE", "Ends in .json (Accelerator Toolbox), .lte (elegant) or .madx (MAD-X).");
        outOption.Required = true;
        command.Add(outOption);
        var settings = new SettingsArgument(command, "A change to make in the model");
        var source = new StateSource(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var (path, console) = (parsed.GetRequiredValue(outOption), parsed.InvocationConfiguration);
            LatticeExport.CheckName(path);
            var calculator = new Calculator(siteArgument.Load(parsed));
            var request = await settings.ReadAsync(parsed, calculator, cancellation);
            var chosen = await source.ReadAsync(parsed, calculator, cancellation);
            var result = calculator.Calculate(request.IsEmpty ? chosen.State : request.Applied(chosen.State), onMomentumOnly: true);
            if (!ModelFile.CanWrite(result))
            {
                throw StateSource.Unknown(chosen, result.Concerns.InWords());
            }

            var state = request.IsEmpty ? chosen.Description : $"{chosen.Description}, with {request}";
            var export = ModelFile.Of(calculator.Site, result, path, state);
            var written = Save(export, path, [.. calculator.Site.Files, .. chosen.Inputs]);
            console.Output.WriteLine($"Wrote {string.Join(", ", written)}: {state}.");
            var check = ReadBack(path, result);
            foreach (var note in check is null ? export.Notes : export.Notes.Add(check))
            {
                console.Output.WriteLine($"note: {note}");
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static string[] Save(LatticeExport export, string path, string[] inputs)
    {
        var folder = Path.GetDirectoryName(path) ?? "";
        ExportedFile[] files = [export.Lattice, .. export.Companions];
        string[] paths = [.. files.Select(file => Path.Combine(folder, file.Name))];
        OutputFile.RefuseInputs(paths, inputs);
        foreach (var (file, target) in files.Zip(paths))
        {
            OutputFile.Write(target, Encoding.UTF8.GetBytes(file.Text));
        }

        return paths;
    }

    /// <summary>Says by how much what the format lacks has moved the tunes; null where they hold, or the ring has none.</summary>
    private static string? ReadBack(string path, Result result)
    {
        if (result.Tune is not { } tune)
        {
            return null;
        }

        try
        {
            var back = LatticeFile.Read(path, new() { EnergyGeV = result.Ring!.Lattice.EnergyGeV }).Lattice;
            var shift = RingOptics.Solve(back).Linear?.Tune is var (x, y)
                ? Math.Max(Math.Abs(x - tune.X), Math.Abs(y - tune.Y))
                : (double?)null;
            return shift is null ? "read back, the file gives no stable ring"
                : shift > TuneTolerance ? $"read back, the file's tunes differ from the model's by {shift:0.0e0}"
                : null;
        }
        catch (InputException fault)
        {
            return $"the file could not be read back: {fault.Message}";
        }
    }
}
