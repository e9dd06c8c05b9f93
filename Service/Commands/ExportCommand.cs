using System.CommandLine;
using System.Text;
using Aia.Physics.Files;
using Aia.Service.Displays;
using Aia.Service.Reports;

namespace Aia.Service.Commands;

/// <summary><c>aia export</c>: the files for a control room's own tools.</summary>
internal static class ExportCommand
{
    public static Command Create()
    {
        var folder = OptionValues.Named<string>("--out", "DIR", "The folder for the files. Those of an earlier export are replaced.");
        folder.Required = true;
        var alarmRoot = OptionValues.Named<string>("--alarm-root", "NAME", "The name of the alarm server's configuration.");
        alarmRoot.DefaultValueFactory = _ => "Accelerator";
        var command = new Command(
            "export", "Write Phoebus and PyDM displays, an archiver PV list, a Phoebus alarm configuration and a pvAccess database.");
        command.AddAll(folder, alarmRoot);
        var site = new SiteArgument(command);
        command.SetAction(parsed =>
        {
            // It is also the name of a Kafka topic.
            var root = parsed.GetRequiredValue(alarmRoot);
            if (root.Length == 0 || !root.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '_' or '-'))
            {
                throw new InputException($"--alarm-root: '{root}' may have only letters, digits, '.', '_' and '-'.");
            }

            foreach (var (name, content) in ControlRoomFiles.For(site.Load(parsed), root))
            {
                var path = Path.Combine(parsed.GetRequiredValue(folder), name);
                OutputFile.Write(path, Encoding.UTF8.GetBytes(content));
                parsed.InvocationConfiguration.Output.WriteLine(path);
            }

            return ExitCode.Done;
        });
        return command;
    }
}
